"""The network service's stored cases and distribution factors."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from adequa.formats.readers import read_case
from adequa.formats.readers.text import File
from adequa.model.arrays import Floats, Ints
from adequa.model.case import TABLES, Case
from adequa.model.errors import InputError, NotFoundError, Problem, refuse
from adequa.model.states import StateBatch
from adequa.network import dc, edits
from adequa.options.messages import options_from_keywords
from adequa.options.resolution import resolve
from adequa.platform.rpc.analyses import StandaloneService
from adequa.platform.runtime import paging
from adequa.v1 import network_service_pb2 as pb
from adequa.wire.cases import case_from_message, case_to_message, draft_from_message
from adequa.wire.problems import problem_messages
from adequa.wire.summaries import summarise

# Eight bytes each, so that an answer fits in one message.
_MOST_FACTORS = 20_000_000


class NetworkService(StandaloneService):
    def ImportCase(self, request: pb.ImportCaseRequest, context: Any) -> pb.StoredCase:
        return self._cases.add(request.case_id, _uploaded(request, request.case_id))

    def CheckCase(self, request: pb.CheckCaseRequest, context: Any) -> pb.CheckCaseResponse:
        try:
            case = self._cases.get(request.name) if request.HasField("name") else _uploaded(request, "")
        except NotFoundError:
            raise
        except InputError as error:
            return pb.CheckCaseResponse(problems=problem_messages(error))
        return pb.CheckCaseResponse(summary=summarise(case))

    def GetCase(self, request: pb.GetCaseRequest, context: Any) -> pb.StoredCase:
        case = self._cases.get(request.name)
        name = "cases/" + request.name.removeprefix("cases/")
        return pb.StoredCase(name=name, summary=summarise(case), content=case_to_message(case))

    def ListCases(self, request: pb.ListCasesRequest, context: Any) -> pb.ListCasesResponse:
        size = paging.page_size(request.page_size)
        found = self._cases.page(paging.page_start(request.page_token), size + 1)
        token = paging.page_token(found[size - 1].name.removeprefix("cases/")) if len(found) > size else ""
        return pb.ListCasesResponse(cases=found[:size], next_page_token=token)

    def DeriveCase(self, request: pb.DeriveCaseRequest, context: Any) -> pb.StoredCase:
        changes = draft_from_message(request.changes, "changes.")
        changes.title = changes.title or request.case_id
        removals = {name: getattr(request.remove, name) for name in TABLES}
        case = edits.edited(self._cases.resolve(request.case), changes, removals)
        if request.changes.HasField("base_mva") and request.changes.base_mva != case.base_mva:
            raise InputError(Problem("", "changes.base_mva", f"cannot differ from the case's {case.base_mva:g}"))
        scales = {name: getattr(request, name) for name in ("load_scale", "rating_scale") if request.HasField(name)}
        checked = resolve(options_from_keywords(**scales), case)
        return self._cases.add(request.case_id, edits.scaled(case, checked.load_scale, checked.rating_scale))

    def DeleteCase(self, request: pb.DeleteCaseRequest, context: Any) -> pb.DeleteCaseResponse:
        self._cases.delete(request.name)
        return pb.DeleteCaseResponse()

    def ComputePtdf(self, request: pb.ComputePtdfRequest, context: Any) -> pb.ComputePtdfResponse:
        case = self._cases.resolve(request.case).in_service()
        monitored = _branches(case, "branches", request.branches or case.branches.id)
        _check_size(len(monitored), len(case.buses))
        out = len(case.generators) + _branches(case, "out", request.out)
        branch_out = StateBatch.with_outages(case, 1, 0 * out, out).branch_out[0]
        with _factorising():
            topology = dc.topology(case, branch_out)
        return pb.ComputePtdfResponse(
            buses=case.buses.id,
            rows=_rows(case, monitored, topology.ptdf(monitored)),
            reference_buses=case.buses.id[topology.islands.reference],
        )

    def ComputeLodf(self, request: pb.ComputeLodfRequest, context: Any) -> pb.ComputeLodfResponse:
        case = self._cases.resolve(request.case).in_service()
        monitored = _branches(case, "branches", request.branches or case.branches.id)
        outages = _branches(case, "outages", request.outages or case.branches.id)
        _check_size(len(monitored), len(outages))
        with _factorising():
            factors, splits = dc.lodf(case, monitored, outages)
        return pb.ComputeLodfResponse(
            outages=case.branches.id[outages[~splits]],
            rows=_rows(case, monitored, factors),
            islanding_outages=case.branches.id[outages[splits]],
        )


def _uploaded(request: pb.ImportCaseRequest | pb.CheckCaseRequest, title: str) -> Case:
    if request.HasField("content"):
        return case_from_message(request.content, "content.")
    if not request.files.files:
        raise InputError(Problem("", "files", "give the case's files, or its content"))
    given = request.files
    outage_data = _file(given.outage_data, "outage_data") if given.HasField("outage_data") else None
    contingencies = _file(given.contingencies, "contingencies") if given.HasField("contingencies") else None
    files = [_file(file, f"files[{index}]") for index, file in enumerate(given.files)]
    return read_case(
        title or "imported",
        files,
        outage_data,
        contingencies=contingencies,
        typical_outages=given.typical_outages,
        hourly=[_file(file, f"hourly[{index}]") for index, file in enumerate(given.hourly)],
        coordinates=_file(given.coordinates, "coordinates") if given.HasField("coordinates") else None,
        length_unit=given.length_unit or None,
        time_zone=given.time_zone or None,
        count_off_units=given.count_off_units,
        skip_unknown_outages=given.skip_unknown_outages,
    )


def _file(message: pb.File, field: str) -> File:
    return File(message.name or field, message.data)


def _branches(case: Case, field: str, ids: Sequence[str] | Any) -> Ints:
    known = case.branches.position
    ids = [name if name in known else name.removeprefix("branch:") for name in ids]
    refuse(Problem("", field, f"no branch in service is called {name}") for name in ids if name not in known)
    return case.branches.positions(ids)


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > _MOST_FACTORS:
        raise InputError(Problem("", "branches", f"more than {_MOST_FACTORS:,} factors; ask for fewer at a time"))


@contextmanager
def _factorising() -> Iterator[None]:
    try:
        yield
    except dc.SingularNetworkError as error:
        message = "reactances of opposite sign cancel, so injections do not determine the flows"
        raise InputError(Problem("", "case", message)) from error


def _rows(case: Case, branches: Ints, factors: Floats) -> list[pb.FactorRow]:
    return [
        pb.FactorRow(branch=name, factors=row.tolist())
        for name, row in zip(case.branches.id[branches], factors, strict=True)
    ]
