"""Studies, analyses and stored cases on a running platform."""

import math
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, Unpack

import grpc
from google.protobuf.message import DecodeError, Message
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from adequa.formats.readers import CaseLike, as_case
from adequa.model.case import Case
from adequa.model.errors import AlreadyExistsError, InputError, NotFoundError, Problem, ServerError
from adequa.platform.runtime.channels import FilePath, open_channel
from adequa.result import OnProgress, Result
from adequa.v1 import contingency_service_pb2 as contingency_pb
from adequa.v1 import equivalent_service_pb2 as equivalent_pb
from adequa.v1 import evaluation_service_pb2 as evaluation_pb
from adequa.v1 import network_service_pb2 as network_pb
from adequa.v1 import operation_service_pb2 as operation_pb
from adequa.v1 import selection_service_pb2 as selection_pb
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.cascade_service_pb2 import Cascade
from adequa.v1.cascade_service_pb2_grpc import CascadeServiceStub
from adequa.v1.case_pb2 import CaseSource, CaseSummary
from adequa.v1.contingency_service_pb2_grpc import ContingencyServiceStub
from adequa.v1.equivalent_service_pb2_grpc import EquivalentServiceStub
from adequa.v1.evaluation_service_pb2_grpc import EvaluationServiceStub
from adequa.v1.network_service_pb2_grpc import NetworkServiceStub
from adequa.v1.network_tables_pb2 import Contract
from adequa.v1.operation_service_pb2_grpc import OperationServiceStub
from adequa.v1.planning_service_pb2 import Accreditation, Margin
from adequa.v1.planning_service_pb2_grpc import PlanningServiceStub
from adequa.v1.selection_service_pb2_grpc import SelectionServiceStub
from adequa.v1.state_pb2 import Outcome
from adequa.v1.study_service_pb2_grpc import StudyServiceStub
from adequa.wire.cascades import CascadeOptions, cascade_request
from adequa.wire.cases import case_from_message, case_to_message
from adequa.wire.contingencies import ContingencyOptions, contingency_request
from adequa.wire.keywords import (
    HandledOptions,
    Handling,
    Options,
    ReductionOptions,
    Selection,
    StateOptions,
    SubmitOptions,
    documented,
)
from adequa.wire.operations import response_of
from adequa.wire.options import filled, listed, options_from_keywords, word, words
from adequa.wire.planning import accredit_request, margin_request
from adequa.wire.printing import unfinished
from adequa.wire.problems import reported_error
from adequa.wire.states import state_with

_CALLERS_FAULT = {
    grpc.StatusCode.INVALID_ARGUMENT: InputError,
    grpc.StatusCode.FAILED_PRECONDITION: InputError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.ALREADY_EXISTS: AlreadyExistsError,
}
# How a server that is stopping or gone ends a call.
_PASSING = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
_CALL_TIMEOUT_S = 120
_HANDLING = ("labels", "priority", "timeout_s", "retention_s")
# A server that has never answered is more likely a wrong address than a restart.
_FIRST_CONTACT_S = 3
# gRPC gives up on a connection after 20 s.
_LONGEST_FAILURE_S = 25


class Client:
    """`Client("127.0.0.1:50051").run("rts79", cov=0.02)`. Calls ride out `patience_s` of a server's absence.

    `token`, `ca`, `cert` and `key` default to ADEQUA_TOKEN, ADEQUA_CA, ADEQUA_CERT and ADEQUA_KEY. `channel`
    carries them too, for the stubs of other services at the same address.

    A method that is named like a function of `adequa` gives the same answer, and its case may also be a stored
    one's name, "cases/ID".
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
        self._selection = SelectionServiceStub(self.channel)
        self._evaluation = EvaluationServiceStub(self.channel)
        self._equivalents = EquivalentServiceStub(self.channel)
        self._contingencies = ContingencyServiceStub(self.channel)
        self._cascades = CascadeServiceStub(self.channel)
        self._planning = PlanningServiceStub(self.channel)
        self._patience_s = patience_s
        self._answered = False

    def close(self) -> None:
        self.channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @documented
    def run(self, case: CaseLike, *, progress: OnProgress | None = None, **options: Unpack[SubmitOptions]) -> Result:
        """Like `adequa.run`, and with the same figures. It takes `submit`'s keywords too. Ctrl-C cancels the study."""
        return self.see_through(self.submit(case, **options).name, progress)

    def see_through(self, name: str, progress: OnProgress | None = None) -> Result:
        """Like `wait`, but Ctrl-C cancels the study."""
        try:
            return self.wait(name, progress)
        except KeyboardInterrupt:
            with suppress(grpc.RpcError):
                self._stub.CancelStudy(pb.CancelStudyRequest(name=name), timeout=5)
            raise

    @documented
    def submit(self, case: CaseLike, *, request_id: str = "", **options: Unpack[HandledOptions]) -> pb.Study:
        """Start a study and return at once. `case` may also be a stored case's name, "cases/ID". Beside the
        study's options go `labels`, `priority` (low, normal or high), `timeout_s` and `retention_s`."""
        keywords: dict[str, Any] = dict(options)
        handling = _handling(**{name: keywords.pop(name) for name in _HANDLING if name in keywords})
        request = pb.CreateStudyRequest(
            case=_source(case), options=options_from_keywords(**keywords), handling=handling
        )
        return self._create(self._stub.CreateStudy, request, request_id)

    @documented
    def extend(
        self,
        name: str,
        *,
        cov: float | None = None,
        samples: int | None = None,
        years: int | None = None,
        request_id: str = "",
        **handling: Unpack[Handling],
    ) -> pb.Study:
        """Start a study that carries on from where this one ended, to a new target or else to its own."""
        targets = options_from_keywords(cov=cov, samples=samples, years=years).ListFields()
        request = pb.ExtendStudyRequest(
            name=name, handling=_handling(**handling), **{field.name: value for field, value in targets}
        )
        return self._create(self._stub.ExtendStudy, request, request_id)

    def export_study(self, name: str, file: FilePath) -> None:
        """Write the study, with its case and checkpoint, as a StudyArchive message."""
        archive = self._call(self._stub.ExportStudy, pb.ExportStudyRequest(name=name))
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
        archive = self._call(self._stub.ExportStudy, pb.ExportStudyRequest(name=name))
        study, state = archive.study, word(archive.study, "state")
        if not study.HasField("result"):
            raise InputError(Problem(study.name, "", f"has no result; its state is {state}"))
        if study.state != pb.STUDY_STATE_SUCCEEDED:
            study.result.warnings.insert(0, unfinished(f"its state is {state}"))
        return Result(study.result), case_from_message(archive.case)

    @documented
    def import_study(self, file: FilePath, *, request_id: str = "", **handling: Unpack[Handling]) -> pb.Study:
        """Take in a file that `export_study` wrote."""
        try:
            archive = pb.StudyArchive.FromString(Path(file).read_bytes())
        except OSError as error:
            raise InputError(Problem(str(file), "", f"cannot be read: {error.strerror}")) from None
        except DecodeError:
            raise InputError(Problem(str(file), "", "is not an exported study, or is cut short")) from None
        request = pb.ImportStudyRequest(archive=archive, handling=_handling(**handling))
        return self._create(self._stub.ImportStudy, request, request_id)

    def status(self) -> pb.PlatformStatus:
        return self._call(self._stub.GetStatus, pb.GetStatusRequest())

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
        return self._follow(self._stub.WatchStudy, request, lambda study: study)

    def _follow(self, method: Callable[..., Any], request: Any, progress_of: Callable[[Any], Any]) -> Iterator[Any]:
        """`progress_of` gives the part of a message that has its state and its revision."""
        absent_since = None
        while True:
            opened = time.monotonic()
            stream = method(request)
            try:
                for message in stream:
                    self._answered = True
                    absent_since = None
                    request.after_revision = progress_of(message).revision
                    yield message
                    if progress_of(message).state not in (pb.STUDY_STATE_QUEUED, pb.STUDY_STATE_RUNNING):
                        return
            except grpc.RpcError as error:
                # A stream that lasted had a server, though the study may not have changed.
                if absent_since is None or time.monotonic() - opened > _LONGEST_FAILURE_S:
                    absent_since = time.monotonic()
                self._pause_or_raise(error, absent_since)
            finally:
                stream.cancel()

    def get(self, name: str) -> pb.Study:
        return self._call(self._stub.GetStudy, pb.GetStudyRequest(name=name, view=pb.RESULT_VIEW_FULL))

    def studies(self, *, labels: Mapping[str, str] | None = None, state: str | None = None) -> Iterator[pb.Study]:
        """Those with these labels and in this state, newest first, with their system indices alone."""
        request = pb.ListStudiesRequest(labels=_texts(labels), state=_number(pb.StudyState, "state", state))
        return self._pages(self._stub.ListStudies, request, "studies")

    def cancel(self, name: str) -> pb.Study:
        return self._call(self._stub.CancelStudy, pb.CancelStudyRequest(name=name, view=pb.RESULT_VIEW_FULL))

    def delete(self, name: str) -> None:
        self.get(name)
        # A repeat, after an answer that was lost, finds the study gone.
        with suppress(NotFoundError):
            self._call(self._stub.DeleteStudy, pb.DeleteStudyRequest(name=name))

    @documented
    def submit_operation(
        self, request: Message, case: CaseLike | None = None, *, request_id: str = "", **handling: Unpack[Handling]
    ) -> operation_pb.Operation:
        """Start the work of a blocking RPC's request, such as a ComparePlansRequest, and return at once. `case`
        takes the place of the request's own."""
        asked: Any = type(request)()
        asked.CopyFrom(request)
        if case is not None:
            asked.case.CopyFrom(_source(case))
        create = operation_pb.CreateOperationRequest(
            request_id=request_id or uuid.uuid4().hex, handling=_handling(**handling)
        )
        create.request.Pack(asked)
        return self._whole(self._call(self._operations.CreateOperation, create))

    def get_operation(self, name: str) -> operation_pb.Operation:
        request = operation_pb.GetOperationRequest(name=name, view=pb.RESULT_VIEW_FULL)
        return self._call(self._operations.GetOperation, request)

    def watch_operation(self, name: str, after_revision: int = 0) -> Iterator[operation_pb.Operation]:
        """The operation now and whenever it changes, until it is done. A broken stream is resumed."""
        request = operation_pb.WatchOperationRequest(name=name, after_revision=after_revision, view=pb.RESULT_VIEW_FULL)
        return self._follow(self._operations.WatchOperation, request, lambda operation: operation.metadata)

    def wait_operation(self, name: str) -> Any:
        """What the blocking RPC returns. Raises InputError or StudyError if it fails or is cancelled."""
        return response_of(next(operation for operation in self.watch_operation(name) if operation.done))

    def operations(
        self, *, labels: Mapping[str, str] | None = None, state: str | None = None, kind: str = ""
    ) -> Iterator[operation_pb.Operation]:
        """Those with these labels, in this state and of this kind, newest first and without their responses."""
        request = operation_pb.ListOperationsRequest(
            labels=_texts(labels), state=_number(pb.StudyState, "state", state), kind=kind
        )
        return self._pages(self._operations.ListOperations, request, "operations")

    def cancel_operation(self, name: str) -> operation_pb.Operation:
        request = operation_pb.CancelOperationRequest(name=name, view=pb.RESULT_VIEW_FULL)
        return self._call(self._operations.CancelOperation, request)

    def resume_operation(self, name: str, *, timeout_s: float | None = None) -> operation_pb.Operation:
        """Carry on with one that was cancelled or has failed."""
        timeout = None if timeout_s is None else _handling(timeout_s=timeout_s).timeout
        request = operation_pb.ResumeOperationRequest(name=name, timeout=timeout)
        return self._whole(self._call(self._operations.ResumeOperation, request))

    def delete_operation(self, name: str) -> None:
        self._call(self._operations.GetOperation, operation_pb.GetOperationRequest(name=name))
        # A repeat, after an answer that was lost, finds the operation gone.
        with suppress(NotFoundError):
            self._call(self._operations.DeleteOperation, operation_pb.DeleteOperationRequest(name=name))

    def _whole(self, operation: operation_pb.Operation) -> operation_pb.Operation:
        return self.get_operation(operation.name) if operation.metadata.view == pb.RESULT_VIEW_SUMMARY else operation

    def audit_entries(self) -> Iterator[pb.AuditEntry]:
        """Who created or deleted the tenant's studies, operations and cases, newest first."""
        return self._pages(self._stub.ListAuditEntries, pb.ListAuditEntriesRequest(), "entries")

    def import_case(self, case: CaseLike, case_id: str = "") -> network_pb.StoredCase:
        """Read a case here, and store it. With no id, it is named after its content."""
        request = network_pb.ImportCaseRequest(case_id=case_id, content=case_to_message(as_case(case)))
        return self._call(self._network.ImportCase, request)

    def cases(self) -> Iterator[network_pb.StoredCase]:
        """The bundled and the stored cases, in order of name and without their content."""
        return self._pages(self._network.ListCases, network_pb.ListCasesRequest(), "cases")

    def _pages(self, method: Callable[..., Any], request: Any, field: str) -> Iterator[Any]:
        while True:
            page = self._call(method, request)
            yield from getattr(page, field)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def get_case(self, name: str) -> Case:
        return case_from_message(self._call(self._network.GetCase, network_pb.GetCaseRequest(name=name)).content)

    def case_summary(self, name: str) -> CaseSummary:
        return self._summary(network_pb.CheckCaseRequest(name=name))

    def delete_case(self, name: str) -> None:
        self.case_summary(name)
        # A repeat, after an answer that was lost, finds the case gone.
        with suppress(NotFoundError):
            self._call(self._network.DeleteCase, network_pb.DeleteCaseRequest(name=name))

    def inspect(self, case: CaseLike) -> CaseSummary:
        if is_stored(case):
            return self.case_summary(str(case))
        return self._summary(network_pb.CheckCaseRequest(content=case_to_message(as_case(case))))

    def power_flow(
        self, case: CaseLike, out: str | Iterable[str] = (), *, load_scale: float = 1, reactive_limits: bool = True
    ) -> network_pb.SolvePowerFlowResponse:
        request = network_pb.SolvePowerFlowRequest(
            case=_source(case), state=state_with(out, load_scale), ignore_reactive_limits=not reactive_limits
        )
        return self._analyse(self._network.SolvePowerFlow, request)

    def evaluate(self, case: CaseLike, out: str | Iterable[str] = (), **options: Unpack[StateOptions]) -> Outcome:
        return self.evaluate_with_warnings(case, out, options).outcomes[0]

    def evaluate_with_warnings(
        self, case: CaseLike, out: str | Iterable[str], options: Mapping[str, Any]
    ) -> evaluation_pb.EvaluateStatesResponse:
        request = evaluation_pb.EvaluateStatesRequest(
            case=_source(case),
            options=options_from_keywords(**options),
            states=[state_with(out)],
            explain=True,
            at_peak=True,
        )
        return self._analyse(self._evaluation.EvaluateStates, request)

    def clear_market(
        self, case: CaseLike, out: str | Iterable[str] = (), **options: Unpack[StateOptions]
    ) -> evaluation_pb.Clearing:
        return self.clear_with_warnings(case, out, options).clearings[0]

    def clear_with_warnings(
        self, case: CaseLike, out: str | Iterable[str], options: Mapping[str, Any]
    ) -> evaluation_pb.ClearMarketResponse:
        request = evaluation_pb.ClearMarketRequest(
            case=_source(case),
            options=options_from_keywords(**options),
            intervals=[evaluation_pb.Interval(state=state_with(out))],
            at_peak=True,
        )
        return self._analyse(self._evaluation.ClearMarket, request)

    def outages(self, case: CaseLike, **options: Unpack[Options]) -> selection_pb.ListOutagesResponse:
        request = selection_pb.ListOutagesRequest(case=_source(case), options=options_from_keywords(**options))
        return self._analyse(self._selection.ListOutages, request)

    def rank(
        self,
        case: CaseLike,
        *,
        method: str | None = None,
        index: str | None = None,
        exponent: int = 1,
        **options: Unpack[Selection],
    ) -> selection_pb.RankOutagesResponse:
        request = selection_pb.RankOutagesRequest(case=_source(case), options=options_from_keywords(**options))
        return self._analyse(
            self._selection.RankOutages, filled(request, method=method, index=index, exponent=exponent)
        )

    def contingencies(
        self, case: CaseLike, **options: Unpack[ContingencyOptions]
    ) -> contingency_pb.ContingencyAnalysis:
        request = contingency_request(options)
        request.case.CopyFrom(_source(case))
        return self._analyse(self._contingencies.AnalyseContingencies, request)

    @documented
    def cascade(self, case: CaseLike, out: str | Iterable[str] = (), **options: Unpack[CascadeOptions]) -> Cascade:
        """Like `adequa.cascade`, on the workers."""
        request = cascade_request(out, options)
        request.case.CopyFrom(_source(case))
        return self._analyse(self._cascades.SimulateCascade, request)

    def margin(
        self,
        case: CaseLike,
        *,
        standard_hours: float | None = None,
        standard_ppm: float | None = None,
        scope: str | None = None,
        area: str | None = None,
        **options: Unpack[Options],
    ) -> Margin:
        """Like `adequa.margin`, on the workers."""
        request = margin_request(standard_hours, standard_ppm, scope, area, options)
        request.case.CopyFrom(_source(case))
        return self._analyse(self._planning.ComputeMargin, request)

    def accredit(self, case: CaseLike, by: str | None = None, **options: Unpack[Options]) -> Accreditation:
        """Like `adequa.accredit`, on the workers."""
        request = accredit_request(by, options)
        request.case.CopyFrom(_source(case))
        return self._analyse(self._planning.AccreditClasses, request)

    def screen(self, case: CaseLike, study_area: str | Iterable[str]) -> equivalent_pb.Screening:
        request = equivalent_pb.ScreenCaseRequest(case=_source(case), study_area=",".join(listed(study_area)))
        return self._analyse(self._equivalents.ScreenCase, request)

    def equivalent(
        self, case: CaseLike, study_area: str | Iterable[str], **options: Unpack[ReductionOptions]
    ) -> tuple[Case, equivalent_pb.ReduceCaseResponse]:
        keywords = dict(options)
        settings = {
            name: keywords.pop(name, None) for name in equivalent_pb.ReductionSettings.DESCRIPTOR.fields_by_name
        }
        request = equivalent_pb.ReduceCaseRequest(
            case=_source(case),
            options=options_from_keywords(study_area=study_area, **keywords),
            settings=filled(equivalent_pb.ReductionSettings(), **settings),
        )
        response = self._analyse(self._equivalents.ReduceCase, request)
        return case_from_message(response.equivalent), response

    def capacity_tables(
        self, case: CaseLike, *, step_mw: float = 0, generators: str | Iterable[str] = ()
    ) -> equivalent_pb.CapacityTables:
        request = equivalent_pb.ComputeCapacityTablesRequest(
            case=_source(case), step_mw=step_mw, generators=listed(generators)
        )
        return self._analyse(self._equivalents.ComputeCapacityTables, request)

    def delivery_tables(
        self, case: CaseLike, *, system_wide: bool = False, **options: Unpack[Options]
    ) -> equivalent_pb.DeliveryTables:
        request = equivalent_pb.ComputeDeliveryTablesRequest(
            case=_source(case), options=options_from_keywords(**options), system_wide=system_wide
        )
        return self._analyse(self._equivalents.ComputeDeliveryTables, request)

    def delivery_indices(
        self, tables: equivalent_pb.DeliveryTables, profile: Iterable[float], weights: Iterable[float] = ()
    ) -> equivalent_pb.DeliveryIndices:
        request = equivalent_pb.ReadDeliveryTablesRequest(tables=tables, profile=profile, weights=weights)
        return self._analyse(self._equivalents.ReadDeliveryTables, request)

    def load_point_indices(
        self, case: CaseLike, tables: equivalent_pb.DeliveryTables | None = None, *, pooled: bool = False
    ) -> equivalent_pb.LoadPointIndices:
        request = equivalent_pb.ComputeLoadPointIndicesRequest(case=_source(case), tables=tables, pooled=pooled)
        return self._analyse(self._equivalents.ComputeLoadPointIndices, request)

    def contract_risk(self, case: CaseLike, further: Iterable[Mapping[str, Any]] = ()) -> equivalent_pb.ContractRisk:
        contracts = [filled(Contract(), **cells) for cells in further]
        request = equivalent_pb.ComputeContractRiskRequest(case=_source(case), further=contracts)
        return self._analyse(self._equivalents.ComputeContractRisk, request)

    def _summary(self, request: network_pb.CheckCaseRequest) -> CaseSummary:
        checked = self._call(self._network.CheckCase, request)
        if checked.problems:
            raise reported_error("the case has problems", checked.problems)
        return checked.summary

    def _analyse(self, method: Callable[..., Any], request: Any) -> Any:
        """With no deadline, as a local call has none. The server stops when this process goes."""
        return self._call(method, request, timeout_s=None)

    def _create(self, method: Callable[..., Any], request: Any, request_id: str) -> pb.Study:
        request.request_id = request_id or uuid.uuid4().hex
        study = self._call(method, request)
        return self.get(study.name) if study.view == pb.RESULT_VIEW_SUMMARY else study

    def _call(self, method: Callable[..., Any], request: Any, timeout_s: float | None = _CALL_TIMEOUT_S) -> Any:
        began = time.monotonic()
        while True:
            try:
                response = method(request, timeout=timeout_s)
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
            hint = "`adequa up` starts one, and one with TLS needs ADEQUA_CA and perhaps ADEQUA_CERT and ADEQUA_KEY"
            raise ServerError(f"no server answers at {self.address}; {hint}") from error
        elif code is grpc.StatusCode.UNIMPLEMENTED:
            hint = "it runs other services, or an earlier Adequa"
            raise ServerError(f"the server at {self.address} says {code.name}: {hint}") from error
        elif code is grpc.StatusCode.UNAUTHENTICATED:
            raise ServerError(f"the server at {self.address} needs valid credentials; set ADEQUA_TOKEN") from error
        else:
            raise ServerError(f"the server at {self.address} says {code.name}: {error.details()}") from error


def is_stored(case: CaseLike) -> bool:
    """Whether this names a server's case. A path of that name comes first."""
    return isinstance(case, str) and case.startswith("cases/") and not Path(case).exists()


def _source(case: CaseLike) -> CaseSource:
    if is_stored(case):
        return CaseSource(name=str(case))
    return CaseSource(content=case_to_message(as_case(case)))


def _handling(
    labels: Mapping[str, str] | None = None,
    priority: str | None = None,
    timeout_s: float | None = None,
    retention_s: float | None = None,
) -> pb.Handling:
    handling = pb.Handling(labels=_texts(labels), priority=_number(pb.Priority, "priority", priority))
    for name, seconds in {"timeout": timeout_s, "retention": retention_s}.items():
        if seconds is None:
            continue
        if not isinstance(seconds, int | float) or not 0 < seconds < 1e10:
            raise InputError(Problem("", f"{name}_s", f"must be a number of seconds above 0, not {seconds!r}"))
        getattr(handling, name).FromMilliseconds(math.ceil(seconds * 1000))
    return handling


def _texts(labels: Mapping[str, str] | None) -> dict[str, str]:
    return {str(key): str(value) for key, value in (labels or {}).items()}


def _number(enum: Any, field: str, word: str | None) -> Any:
    known = words(enum.DESCRIPTOR)
    if word is not None and word not in known:
        raise InputError(Problem("", field, f"must be one of {', '.join(known)}, not {word!r}"))
    return known.get(word or "", 0)


def _problems(error: Any) -> list[Problem]:
    status = rpc_status.from_call(error)
    violations = error_details_pb2.BadRequest()
    for detail in status.details if status else ():
        detail.Unpack(violations)
    found = [Problem("", violation.field, violation.description) for violation in violations.field_violations]
    return found or [Problem("", "", error.details())]
