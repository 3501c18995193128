"""Exceptions as gRPC statuses, after AIP-193."""

import logging

import redis
from google.rpc import code_pb2, error_details_pb2, status_pb2

from adequa.model.errors import AlreadyExistsError, InputError, NotFoundError, StudyError
from adequa.platform.runtime.redis_errors import is_denial, is_disk_full, is_outage
from adequa.platform.runtime.refusals import RefusedError, StoreCommandError

_log = logging.getLogger("adequa.runtime.statuses")
# Clients refuse more than 8 KiB of trailers, and then report that in place of the error.
_MESSAGE_BYTES = 700
_DETAILS_BYTES = 3500


def status_for(error: Exception) -> status_pb2.Status:
    code, reason, message = _classify(error)
    status = status_pb2.Status(code=code, message=_cut(message, _MESSAGE_BYTES))
    info = error_details_pb2.ErrorInfo(reason=reason, domain="adequa")
    violations = error_details_pb2.BadRequest()
    if isinstance(error, InputError):
        info.metadata.update(field=_cut(error.problems[0].field, 100), problems=str(len(error.problems)))
        for problem in error.problems:
            if violations.ByteSize() < _DETAILS_BYTES - 700:
                field = ".".join(part for part in (problem.where, problem.field) if part)
                violations.field_violations.add(field=_cut(field, 200), description=_cut(problem.message, 400))
    elif isinstance(error, RefusedError) and error.field:
        info.metadata.update(field=error.field)
        violations.field_violations.add(field=error.field, description=_cut(error.message, 400))
    status.details.add().Pack(info)
    if violations.field_violations:
        status.details.add().Pack(violations)
    return status


def _classify(error: Exception) -> tuple[int, str, str]:
    match error:
        case NotFoundError():
            return code_pb2.NOT_FOUND, "NOT_FOUND", str(error)
        case AlreadyExistsError():
            return code_pb2.ALREADY_EXISTS, "ALREADY_EXISTS", str(error)
        case InputError():
            return code_pb2.INVALID_ARGUMENT, "BAD_INPUT", str(error)
        case RefusedError():
            return code_pb2.Code.Value(error.code), error.reason, str(error)
        case StudyError():
            return code_pb2.ABORTED, "STUDY_FAILED", str(error)
        case MemoryError():
            return code_pb2.RESOURCE_EXHAUSTED, "LIMIT", "the request needs more memory than this server has"
        case redis.RedisError():
            _log.warning("Redis did not serve a call: %s", error)
            return redis_fault(error)
    _log.error("Unexpected error in an RPC", exc_info=error)
    return (
        code_pb2.INTERNAL,
        "INTERNAL",
        f"an unexpected {type(error).__name__}; the server's log has the details",
    )


def redis_fault(error: redis.RedisError) -> tuple[int, str, str]:
    """Its code, its reason and what to tell the user."""
    if isinstance(error, redis.OutOfMemoryError):
        return code_pb2.RESOURCE_EXHAUSTED, "STORE_FULL", "Redis is full; delete some studies or cases"
    if is_disk_full(error):
        return code_pb2.RESOURCE_EXHAUSTED, "DISK_FULL", "Redis cannot write to its disk, which may be full"
    if is_denial(error):
        return code_pb2.INTERNAL, "STORE_DENIED", f"Redis's ACL denies Adequa's user something that it needs: {error}"
    if isinstance(error, redis.AuthenticationError):
        return code_pb2.UNAVAILABLE, "STORE_DENIED", "Redis does not accept the login in ADEQUA_REDIS_URL"
    if is_outage(error):
        return code_pb2.UNAVAILABLE, "STORE_UNAVAILABLE", "Redis cannot be reached; try again"
    return _classify(StoreCommandError(error))


def _cut(text: str, size: int) -> str:
    data = text.encode(errors="replace")
    return data.decode() if len(data) <= size else data[:size].decode(errors="ignore") + "..."
