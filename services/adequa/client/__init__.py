"""Studies, analyses and stored cases on a running platform."""

import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

import grpc
from google.protobuf.message import DecodeError, Message

from adequa.analyses import registry
from adequa.analyses.declaration import Analysis
from adequa.analyses.invocation import GivenCase
from adequa.api.signatures import PROGRESS, by_keyword, described_as, with_keywords
from adequa.client.connection import Connection
from adequa.formats.readers import CaseLike, as_case
from adequa.model.case import Case
from adequa.model.errors import InputError, NotFoundError, Problem
from adequa.options.handling import HANDLING, REQUEST_ID, as_labels, handling_from, take_handling
from adequa.options.messages import filled, options_from_keywords, word
from adequa.platform.runtime.channels import FilePath, open_channel
from adequa.result import OnProgress, Result
from adequa.v1 import equivalent_service_pb2 as equivalent_pb
from adequa.v1 import evaluation_service_pb2 as evaluation_pb
from adequa.v1 import network_service_pb2 as network_pb
from adequa.v1 import operation_service_pb2 as operation_pb
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.case_pb2 import CaseSummary
from adequa.v1.equivalent_service_pb2_grpc import EquivalentServiceStub
from adequa.v1.network_service_pb2_grpc import NetworkServiceStub
from adequa.v1.operation_service_pb2_grpc import OperationServiceStub
from adequa.v1.study_service_pb2_grpc import StudyServiceStub
from adequa.wire.cases import case_from_message, case_to_message
from adequa.wire.operations import response_of
from adequa.wire.printing import unfinished
from adequa.wire.problems import reported_error

if TYPE_CHECKING:
    from adequa.typed import AnalysisMethods, HandlingKeywords, StudyKeywords
else:
    # The methods of the analyses are added below, and only editors need to be told of them.
    AnalysisMethods = object

# How long a server gets to say whether it has workers, and to take a cancellation after Ctrl-C.
_BRIEF_S = 5


class Client(AnalysisMethods):
    """`Client("127.0.0.1:50051").run("rts79", cov=0.02)`. Calls ride out `patience_s` of a server's absence.

    `token`, `ca`, `cert` and `key` default to ADEQUA_TOKEN, ADEQUA_CA, ADEQUA_CERT and ADEQUA_KEY. `channel`
    carries them too, for the stubs of other services at the same address.

    A method that is named like a function of `adequa` gives the same answer, and its case may also be a stored
    one's name, "cases/ID". Given `progress`, `request_id` or a keyword of handling such as `labels`, it runs as an
    operation that the platform keeps, and that Ctrl-C cancels. `run` always makes a study.
    """

    def __init__(
        self,
        address: str = "127.0.0.1:50051",
        *,
        patience_s: float = 60,
        token: str | None = None,
        ca: FilePath | None = None,
        cert: FilePath | None = None,
        key: FilePath | None = None,
    ) -> None:
        self.address = address
        self.channel = open_channel(address, token=token, ca=ca, cert=cert, key=key)
        self._stub = StudyServiceStub(self.channel)
        self._operations = OperationServiceStub(self.channel)
        self._network = NetworkServiceStub(self.channel)
        self._connection = Connection(address, self.channel, patience_s)

    def close(self) -> None:
        self.channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def see_through(self, name: str, progress: OnProgress | None = None) -> Result:
        """Like `wait`, but Ctrl-C cancels the study."""
        try:
            return self.wait(name, progress)
        except KeyboardInterrupt:
            with suppress(grpc.RpcError):
                self._stub.CancelStudy(pb.CancelStudyRequest(name=name), timeout=_BRIEF_S)
            raise

    @with_keywords(*registry.named("run").keywords(), *HANDLING)
    def submit(self, case: CaseLike, *, request_id: str = "", **options: Unpack["StudyKeywords"]) -> pb.Study:
        """Start a study and return at once. `case` may also be a stored case's name, "cases/ID". Beside the
        study's options go `labels`, `priority` (low, normal or high), `timeout_s` and `retention_s`."""
        return self._submit(self._given(case), request_id=request_id, **options)

    @with_keywords(*HANDLING)
    def extend(
        self,
        name: str,
        *,
        cov: float | None = None,
        samples: int | None = None,
        years: int | None = None,
        request_id: str = "",
        **handling: Unpack["HandlingKeywords"],
    ) -> pb.Study:
        """Start a study that carries on from where this one ended, to a new target or else to its own."""
        targets = options_from_keywords(cov=cov, samples=samples, years=years).ListFields()
        request = pb.ExtendStudyRequest(
            name=name, handling=handling_from(**handling), **{field.name: value for field, value in targets}
        )
        return self._create(self._stub.ExtendStudy, request, request_id)

    def export_study(self, name: str, file: FilePath) -> None:
        """Write the study, with its case and checkpoint, as a StudyArchive message."""
        archive = self._connection.call(self._stub.ExportStudy, pb.ExportStudyRequest(name=name))
        # An earlier file of this name survives a write that fails.
        part = Path(f"{file}.{uuid.uuid4().hex[:8]}.part")
        try:
            part.write_bytes(archive.SerializeToString())
            part.replace(file)
        except OSError as error:
            with suppress(OSError):
                part.unlink()
            raise InputError(Problem(str(file), "", f"cannot be written: {error.strerror}")) from None

    def result_and_case(self, name: str) -> tuple[Result, Case]:
        """What `adequa.write_report` takes. Unless the study has succeeded, the result's first warning says so."""
        archive = self._connection.call(self._stub.ExportStudy, pb.ExportStudyRequest(name=name))
        study, state = archive.study, word(archive.study, "state")
        if not study.HasField("result"):
            raise InputError(Problem(study.name, "", f"has no result; its state is {state}"))
        if study.state != pb.STUDY_STATE_SUCCEEDED:
            study.result.warnings.insert(0, unfinished(f"its state is {state}"))
        return Result(study.result), case_from_message(archive.case)

    @with_keywords(*HANDLING)
    def import_study(self, file: FilePath, *, request_id: str = "", **handling: Unpack["HandlingKeywords"]) -> pb.Study:
        """Take in a file that `export_study` wrote."""
        try:
            archive = pb.StudyArchive.FromString(Path(file).read_bytes())
        except OSError as error:
            raise InputError(Problem(str(file), "", f"cannot be read: {error.strerror}")) from None
        except DecodeError:
            raise InputError(Problem(str(file), "", "is not an exported study, or is cut short")) from None
        request = pb.ImportStudyRequest(archive=archive, handling=handling_from(**handling))
        return self._create(self._stub.ImportStudy, request, request_id)

    def status(self) -> pb.PlatformStatus:
        return self._connection.call(self._stub.GetStatus, pb.GetStatusRequest())

    def wait(self, name: str, progress: OnProgress | None = None) -> Result:
        """A study's final result. Raises StudyError if it fails or is cancelled."""
        for study in self.watch(name):
            if progress and study.HasField("result"):
                progress(Result(study.result), study.expected_states)
        if study.state != pb.STUDY_STATE_SUCCEEDED:
            raise reported_error(study.error or f"{study.name} was cancelled", study.problems)
        return Result(study.result)

    def watch(self, name: str, after_revision: int = 0) -> Iterator[pb.Study]:
        """The study now and whenever it changes, until it ends. A broken stream is resumed."""
        request = pb.WatchStudyRequest(name=name, after_revision=after_revision, view=pb.RESULT_VIEW_FULL)
        return self._connection.follow(self._stub.WatchStudy, request, lambda study: study)

    def get(self, name: str) -> pb.Study:
        return self._connection.call(self._stub.GetStudy, pb.GetStudyRequest(name=name, view=pb.RESULT_VIEW_FULL))

    def studies(self, *, labels: Mapping[str, str] | None = None, state: str | None = None) -> Iterator[pb.Study]:
        """Those with these labels and in this state, newest first, with their system indices alone."""
        request = filled(pb.ListStudiesRequest(labels=as_labels(labels)), state=state)
        return self._connection.pages(self._stub.ListStudies, request, "studies")

    def cancel(self, name: str) -> pb.Study:
        return self._connection.call(self._stub.CancelStudy, pb.CancelStudyRequest(name=name, view=pb.RESULT_VIEW_FULL))

    def delete(self, name: str) -> None:
        self.get(name)
        # A repeat, after an answer that was lost, finds the study gone.
        with suppress(NotFoundError):
            self._connection.call(self._stub.DeleteStudy, pb.DeleteStudyRequest(name=name))

    @with_keywords(*HANDLING)
    def submit_operation(
        self,
        request: Message,
        case: CaseLike | None = None,
        *,
        request_id: str = "",
        **handling: Unpack["HandlingKeywords"],
    ) -> operation_pb.Operation:
        """Start the work of a blocking RPC's request, such as a ComparePlansRequest, and return at once. `case`
        takes the place of the request's own."""
        asked: Any = type(request)()
        asked.CopyFrom(request)
        if case is not None:
            asked.case.CopyFrom(self._given(case).as_message())
        return self._whole(self._create_operation(asked, request_id, handling_from(**handling)))

    def get_operation(self, name: str) -> operation_pb.Operation:
        request = operation_pb.GetOperationRequest(name=name, view=pb.RESULT_VIEW_FULL)
        return self._connection.call(self._operations.GetOperation, request)

    def watch_operation(self, name: str, after_revision: int = 0) -> Iterator[operation_pb.Operation]:
        """The operation now and whenever it changes, until it is done. A broken stream is resumed."""
        request = operation_pb.WatchOperationRequest(name=name, after_revision=after_revision, view=pb.RESULT_VIEW_FULL)
        return self._connection.follow(self._operations.WatchOperation, request, lambda operation: operation.metadata)

    def wait_operation(self, name: str, progress: OnProgress | None = None) -> Any:
        """What the blocking RPC returns. Raises InputError or StudyError if it fails or is cancelled."""
        for operation in self.watch_operation(name):
            step = operation.metadata.progress
            if progress and step.HasField("estimate"):
                progress(Result(step.estimate), step.expected)
            elif progress and step.expected > 1:
                progress(step.done, step.expected)
        return response_of(operation)

    def operations(
        self, *, labels: Mapping[str, str] | None = None, state: str | None = None, kind: str = ""
    ) -> Iterator[operation_pb.Operation]:
        """Those with these labels, in this state and of this kind, newest first and without their responses."""
        request = filled(operation_pb.ListOperationsRequest(labels=as_labels(labels), kind=kind), state=state)
        return self._connection.pages(self._operations.ListOperations, request, "operations")

    def cancel_operation(self, name: str) -> operation_pb.Operation:
        request = operation_pb.CancelOperationRequest(name=name, view=pb.RESULT_VIEW_FULL)
        return self._connection.call(self._operations.CancelOperation, request)

    def resume_operation(self, name: str, *, timeout_s: float | None = None) -> operation_pb.Operation:
        """Carry on with one that was cancelled or has failed."""
        timeout = None if timeout_s is None else handling_from(timeout_s=timeout_s).timeout
        request = operation_pb.ResumeOperationRequest(name=name, timeout=timeout)
        return self._whole(self._connection.call(self._operations.ResumeOperation, request))

    def delete_operation(self, name: str) -> None:
        self._connection.call(self._operations.GetOperation, operation_pb.GetOperationRequest(name=name))
        # A repeat, after an answer that was lost, finds the operation gone.
        with suppress(NotFoundError):
            self._connection.call(self._operations.DeleteOperation, operation_pb.DeleteOperationRequest(name=name))

    def _whole(self, operation: operation_pb.Operation) -> operation_pb.Operation:
        return self.get_operation(operation.name) if operation.metadata.view == pb.RESULT_VIEW_SUMMARY else operation

    def audit_entries(self) -> Iterator[pb.AuditEntry]:
        """Who created or deleted the tenant's studies, operations and cases, newest first."""
        return self._connection.pages(self._stub.ListAuditEntries, pb.ListAuditEntriesRequest(), "entries")

    def import_case(self, case: CaseLike, case_id: str = "") -> network_pb.StoredCase:
        """Read a case here, and store it. With no id, it is named after its content."""
        request = network_pb.ImportCaseRequest(case_id=case_id, content=case_to_message(as_case(case)))
        return self._connection.call(self._network.ImportCase, request)

    def cases(self) -> Iterator[network_pb.StoredCase]:
        """The bundled and the stored cases, in order of name and without their content."""
        return self._connection.pages(self._network.ListCases, network_pb.ListCasesRequest(), "cases")

    def get_case(self, name: str) -> Case:
        return case_from_message(
            self._connection.call(self._network.GetCase, network_pb.GetCaseRequest(name=name)).content
        )

    def case_summary(self, name: str) -> CaseSummary:
        checked = self._connection.call(self._network.CheckCase, network_pb.CheckCaseRequest(name=name))
        if checked.problems:
            raise reported_error("the case has problems", checked.problems)
        return checked.summary

    def delete_case(self, name: str) -> None:
        self.case_summary(name)
        # A repeat, after an answer that was lost, finds the case gone.
        with suppress(NotFoundError):
            self._connection.call(self._network.DeleteCase, network_pb.DeleteCaseRequest(name=name))

    def evaluate_with_warnings(
        self, case: CaseLike, out: str | Iterable[str], options: Mapping[str, Any]
    ) -> evaluation_pb.EvaluateStatesResponse:
        """Like `evaluate`, but returns the whole response."""
        return respond_at(self, registry.named("evaluate"), self._given(case), out=out, **options)

    def clear_with_warnings(
        self, case: CaseLike, out: str | Iterable[str], options: Mapping[str, Any]
    ) -> evaluation_pb.ClearMarketResponse:
        """Like `clear_market`, but returns the whole response."""
        return respond_at(self, registry.named("market"), self._given(case), out=out, **options)

    def delivery_indices(
        self, tables: equivalent_pb.DeliveryTables, profile: Iterable[float], weights: Iterable[float] = ()
    ) -> equivalent_pb.DeliveryIndices:
        request = equivalent_pb.ReadDeliveryTablesRequest(tables=tables, profile=profile, weights=weights)
        return self._connection.call(EquivalentServiceStub(self.channel).ReadDeliveryTables, request, timeout_s=None)

    def _given(self, case: CaseLike) -> GivenCase:
        return GivenCase(case, self.get_case)

    def _submit(self, case: GivenCase, *, request_id: str | None = None, **keywords: Any) -> pb.Study:
        handling = take_handling(keywords)
        request = registry.named("run").request_from(case, keywords)
        request.MergeFrom(pb.CreateStudyRequest(case=case.as_message(), handling=handling))
        return self._create(self._stub.CreateStudy, request, request_id or "")

    def _create(self, method: Callable[..., Any], request: Any, request_id: str) -> pb.Study:
        request.request_id = request_id or uuid.uuid4().hex
        study = self._connection.call(method, request)
        return self.get(study.name) if study.view == pb.RESULT_VIEW_SUMMARY else study

    def _create_operation(self, request: Message, request_id: str, handling: pb.Handling) -> operation_pb.Operation:
        create = operation_pb.CreateOperationRequest(request_id=request_id or uuid.uuid4().hex, handling=handling)
        create.request.Pack(request)
        return self._connection.call(self._operations.CreateOperation, create)

    def _see_operation_through(self, name: str, progress: OnProgress | None) -> Any:
        try:
            return self.wait_operation(name, progress)
        except KeyboardInterrupt as interrupt:
            with suppress(grpc.RpcError):
                self._operations.CancelOperation(operation_pb.CancelOperationRequest(name=name), timeout=_BRIEF_S)
                interrupt.add_note(f"{name} is cancelled, and `adequa operation resume` would carry on with it.")
            raise

    def _takes_operations_of(self, analysis: Analysis) -> bool:
        """A standalone service may be served with no study service or no workers, and must then answer by itself. So
        must an earlier release, which lists no kinds of operation."""
        if not analysis.is_standalone:
            return True
        try:
            status = self._stub.GetStatus(pb.GetStatusRequest(), timeout=_BRIEF_S)
        except grpc.RpcError:
            return False
        return analysis.kind in status.operation_kinds and all(queue.workers for queue in status.queues)


def respond_at(
    client: Client, analysis: Analysis, case: GivenCase, *, progress: OnProgress | None = None, **keywords: Any
) -> Any:
    """Returns the analysis's whole response, from the client's server."""
    if analysis.is_a_study:
        name = client._submit(case, **keywords).name
        # The study has its own copy of a stored case, and its server need not serve the cases.
        case.fetch = lambda _: client.result_and_case(name)[1]
        return client.see_through(name, progress).message
    request_id = keywords.pop("request_id", None) or ""
    handling = take_handling(keywords)
    request = analysis.request_from(case, keywords)
    request.case.CopyFrom(case.as_message())
    with analysis.errors_by_keyword():
        if (progress or request_id or handling.ByteSize()) and client._takes_operations_of(analysis):
            return client._see_operation_through(client._create_operation(request, request_id, handling).name, progress)
        # There is no deadline, as a local call has none. The server stops when this process goes.
        return client._connection.call(client._connection.method(analysis.rpc), request, timeout_s=None)


def _method_of(analysis: Analysis) -> Callable[..., Any]:
    def method(self: Client, *arguments: Any, **keywords: Any) -> Any:
        keywords = by_keyword(analysis, arguments, keywords)
        return analysis.returned(respond_at(self, analysis, self._given(keywords.pop("case")), **keywords))

    return described_as(analysis, method, PROGRESS, *HANDLING, REQUEST_ID, owner="Client")


for _analysis in registry.every():
    setattr(Client, _analysis.function_name, _method_of(_analysis))
