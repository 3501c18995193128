"""Studies on a running platform, through its study service."""

import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import grpc
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from adequa.model.errors import AlreadyExistsError, InputError, NotFoundError, Problem, ServerError
from adequa.network.readers import CaseLike, as_case
from adequa.result import OnProgress, Result
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.case_pb2 import CaseSource
from adequa.v1.study_service_pb2_grpc import StudyServiceStub
from adequa.wire.cases import case_to_message
from adequa.wire.formats import MESSAGE_LIMITS
from adequa.wire.options import options_from_keywords
from adequa.wire.problems import reported_error

_OPTIONS = [
    *MESSAGE_LIMITS,
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 1000),
]
_CALLERS_FAULT = {
    grpc.StatusCode.INVALID_ARGUMENT: InputError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.ALREADY_EXISTS: AlreadyExistsError,
}
# How a server that is stopping or gone ends a call.
_PASSING = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
_CALL_TIMEOUT_S = 120
# A server that has never answered is more likely a wrong address than a restart.
_FIRST_CONTACT_S = 3


class Client:
    """`Client("127.0.0.1:50051").run("rts79", cov=0.02)`. Calls ride out `patience_s` of a server's absence."""

    def __init__(self, address: str = "127.0.0.1:50051", *, patience_s: float = 60) -> None:
        self.address = address
        self.channel = grpc.insecure_channel(address, _OPTIONS)
        self._stub = StudyServiceStub(self.channel)
        self._patience_s, self._answered = patience_s, False

    def close(self) -> None:
        self.channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def run(self, case: CaseLike, *, progress: OnProgress | None = None, **options: Any) -> Result:
        """Like `adequa.run`, and with the same figures. Ctrl-C cancels the study."""
        study = self.submit(case, **options)
        try:
            return self.wait(study.name, progress)
        except KeyboardInterrupt:
            with suppress(grpc.RpcError):
                self._stub.CancelStudy(pb.CancelStudyRequest(name=study.name), timeout=5)
            raise

    def submit(self, case: CaseLike, *, request_id: str = "", **options: Any) -> pb.Study:
        """Start a study and return at once. `case` may also be a stored case's name, "cases/ID"."""
        if isinstance(case, str) and case.startswith("cases/") and not Path(case).exists():
            source = CaseSource(name=case)
        else:
            source = CaseSource(content=case_to_message(as_case(case)))
        request = pb.CreateStudyRequest(
            case=source, options=options_from_keywords(**options), request_id=request_id or uuid.uuid4().hex
        )
        return self._call(self._stub.CreateStudy, request)

    def wait(self, name: str, progress: OnProgress | None = None) -> Result:
        """A study's final result. Raises StudyError if it fails or is cancelled."""
        for study in self.watch(name):
            if progress and study.HasField("result"):
                progress(Result(study.result), study.expected_states)
        if study.state != pb.STUDY_STATE_SUCCEEDED:
            raise reported_error(study.error or f"{study.name} was cancelled", study.problems)
        return Result(study.result)

    def watch(self, name: str) -> Iterator[pb.Study]:
        """The study now and whenever it changes, until it ends."""
        absent_since = None
        while True:
            stream = self._stub.WatchStudy(pb.WatchStudyRequest(name=name))
            try:
                for study in stream:
                    self._answered, absent_since = True, None
                    yield study
                    if study.state not in (pb.STUDY_STATE_QUEUED, pb.STUDY_STATE_RUNNING):
                        return
            except grpc.RpcError as error:
                absent_since = absent_since or time.monotonic()
                self._pause_or_raise(error, absent_since)
            finally:
                stream.cancel()

    def get(self, name: str) -> pb.Study:
        return self._call(self._stub.GetStudy, pb.GetStudyRequest(name=name))

    def studies(self) -> Iterator[pb.Study]:
        """Newest first, without their bus indices."""
        request = pb.ListStudiesRequest()
        while True:
            page = self._call(self._stub.ListStudies, request)
            yield from page.studies
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def cancel(self, name: str) -> pb.Study:
        return self._call(self._stub.CancelStudy, pb.CancelStudyRequest(name=name))

    def delete(self, name: str) -> None:
        self._call(self._stub.DeleteStudy, pb.DeleteStudyRequest(name=name))

    def _call(self, method: Callable[..., Any], request: Any) -> Any:
        began = time.monotonic()
        while True:
            try:
                response = method(request, timeout=_CALL_TIMEOUT_S)
            except grpc.RpcError as error:
                self._pause_or_raise(error, began)
            else:
                self._answered = True
                return response

    def _pause_or_raise(self, error: Any, absent_since: float) -> None:
        code = error.code()
        if code in _CALLERS_FAULT:
            raise _CALLERS_FAULT[code](*_problems(error)) from None
        patience_s = self._patience_s if self._answered else min(self._patience_s, _FIRST_CONTACT_S)
        if code in _PASSING and time.monotonic() - absent_since < patience_s:
            time.sleep(0.2)
        elif code in _PASSING and rpc_status.from_call(error) is None:
            raise ServerError(f"no server answers at {self.address}; `adequa up` starts one") from error
        else:
            raise ServerError(f"the server at {self.address} says {code.name}: {error.details()}") from error


def _problems(error: Any) -> list[Problem]:
    status, violations = rpc_status.from_call(error), error_details_pb2.BadRequest()
    for detail in status.details if status else ():
        detail.Unpack(violations)
    found = [Problem("", violation.field, violation.description) for violation in violations.field_violations]
    return found or [Problem("", "", error.details())]
