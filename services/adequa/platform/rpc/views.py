"""How much of a result an answer carries (AIP-157), and its buses in pages (AIP-158)."""

from adequa.model.errors import InputError, Problem
from adequa.platform.runtime import paging
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.operation_service_pb2 import Operation
from adequa.v1.result_pb2 import Result

# A gRPC client takes 4 MiB unless it is told otherwise.
_FITS_BYTES = 4 * 2**20 - 1024
_LONG_LISTS = (
    "buses",
    "curves",
    "market.buses",
    "chronology.events",
    "chronology.hourly_risk",
    "reduction.study_buses",
)
_CUT = (
    "This is a summary, since the whole result passes 4 MiB. Ask for RESULT_VIEW_FULL, or read the buses with "
    "ListStudyBuses."
)


def check_view(view: int) -> None:
    if view not in pb.ResultView.values():
        raise InputError(Problem("", "view", f"{view} is not a known value"))


def study_in_view(study: pb.Study, view: int = pb.RESULT_VIEW_UNSPECIFIED) -> pb.Study:
    if _is_whole(study, view):
        study.view = pb.RESULT_VIEW_FULL
        return study
    study.view = pb.RESULT_VIEW_SUMMARY
    if study.HasField("result"):
        _summarise(study)
        if view == pb.RESULT_VIEW_UNSPECIFIED:
            study.result.warnings.append(_CUT)
    return study


def operation_in_view(operation: Operation, view: int = pb.RESULT_VIEW_UNSPECIFIED) -> Operation:
    if _is_whole(operation, view):
        operation.metadata.view = pb.RESULT_VIEW_FULL
    else:
        operation.metadata.view = pb.RESULT_VIEW_SUMMARY
        operation.ClearField("response")
    return operation


def page_of_buses(result: Result, request: pb.ListStudyBusesRequest) -> pb.ListStudyBusesResponse:
    start = int(paging.page_start(request.page_token, numeric=True) or 0)
    curves = {curve.bus: curve for curve in result.curves}
    prices = {price.bus: price for price in result.market.buses}
    page = pb.ListStudyBusesResponse(total_size=len(result.buses))
    room = _FITS_BYTES // 2
    for indices in result.buses[min(start, len(result.buses)) :][: paging.page_size(request.page_size)]:
        page.buses.append(indices)
        room -= indices.ByteSize()
        if indices.bus in curves:
            page.curves.append(curves[indices.bus])
            room -= curves[indices.bus].ByteSize()
        if indices.bus in prices:
            page.prices.append(prices[indices.bus])
        if room < 0:
            break
    if (stop := start + len(page.buses)) < len(result.buses):
        page.next_page_token = paging.page_token(str(stop))
    return page


def _is_whole(message: pb.Study | Operation, view: int) -> bool:
    return view == pb.RESULT_VIEW_FULL or (view == pb.RESULT_VIEW_UNSPECIFIED and message.ByteSize() <= _FITS_BYTES)


def _summarise(study: pb.Study) -> None:
    result = study.result
    for path in _LONG_LISTS:
        within, _, name = path.rpartition(".")
        if not within:
            result.ClearField(name)
        elif result.HasField(within):
            getattr(result, within).ClearField(name)
    # A case may have an area for each bus.
    if study.ByteSize() > _FITS_BYTES:
        result.ClearField("areas")
