"""An operation's record, from its request and as its message."""

from typing import Any

from google.rpc import code_pb2

from adequa.analyses import registry
from adequa.model.case import Case
from adequa.platform.operations.admission import handled
from adequa.platform.operations.parts import LATE, Parts, Stored, is_open, study_from
from adequa.platform.runtime.cases import encoded
from adequa.v1 import operation_service_pb2 as pb
from adequa.v1 import study_service_pb2 as studies


def new_operation(case: Case, request: Any, handling: studies.Handling) -> Stored:
    """The record has its own copy of the case, so the request goes without."""
    analysis = registry.taking(request.DESCRIPTOR.full_name)
    rest = analysis.request()
    rest.CopyFrom(request)
    rest.ClearField("case")
    head = handled(studies.Study(state=studies.STUDY_STATE_QUEUED, case_title=case.title), handling)
    return Stored(head, encoded(case), further={"kind": analysis.kind.encode(), "request": rest.SerializeToString()})


def operation_from(parts: Parts) -> pb.Operation:
    head = study_from(parts)
    shared = {
        field.name: value
        for field, value in head.ListFields()
        if field.name in pb.OperationMetadata.DESCRIPTOR.fields_by_name
    }
    metadata = pb.OperationMetadata(
        kind=parts["kind"].decode(), steps_done=int(parts.get("steps", 0)), states=int(parts.get("states", 0)), **shared
    )
    if parts.get("progress"):
        metadata.progress.MergeFromString(parts["progress"])
    operation = pb.Operation(name=head.name, metadata=metadata, done=not is_open(head), error=_error(head))
    if "response" in parts:
        operation.response.type_url = (
            f"type.googleapis.com/{registry.of_kind(metadata.kind).response.DESCRIPTOR.full_name}"
        )
        operation.response.value = parts["response"]
    return operation


def _error(head: studies.Study) -> pb.OperationError | None:
    if head.state == studies.STUDY_STATE_CANCELLED:
        return pb.OperationError(code=code_pb2.CANCELLED, message=f"{head.name} was cancelled")
    if head.state != studies.STUDY_STATE_FAILED:
        return None
    if head.error == LATE:
        return pb.OperationError(code=code_pb2.DEADLINE_EXCEEDED, message="the deadline passed before it ended")
    code = code_pb2.INVALID_ARGUMENT if head.problems else code_pb2.ABORTED
    return pb.OperationError(code=code, message=head.error, problems=head.problems)
