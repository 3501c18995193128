"""What a case holds, as a message."""

from adequa.model.case import Case
from adequa.network.islands import Islands
from adequa.network.review import review
from adequa.v1.case_pb2 import CaseSummary


def summarise(case: Case) -> CaseSummary:
    live = case.in_service().sorted()
    return CaseSummary(
        title=case.title,
        buses=len(live.buses),
        generators=len(live.generators),
        branches=len(live.branches),
        load_mw=live.loads.pd_mw.sum(),
        capacity_mw=live.generators.pmax_mw.sum(),
        islands=len(Islands.find(live)),
        profile_hours=case.hours,
        case_hash=case.hash,
        warnings=review(case, live),
    )
