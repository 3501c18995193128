"""The network service's work, in terms of messages."""

from adequa.model.case import Case
from adequa.network import edits
from adequa.network.islands import Islands
from adequa.network.review import review
from adequa.v1.case_pb2 import CaseSummary
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.options import word


def summarise(case: Case) -> CaseSummary:
    live = case.in_service()
    return CaseSummary(
        title=case.title,
        buses=len(live.buses),
        generators=len(live.generators),
        branches=len(live.branches),
        load_mw=live.loads.pd_mw.sum(),
        capacity_mw=live.generators.pmax_mw.sum(),
        islands=len(Islands.find(live)),
        profile_hours=len(case.profile),
        case_hash=case.hash,
        warnings=review(case),
    )


def as_studied(case: Case, options: StudyOptions) -> Case:
    """The case that the numerical modules see, for resolved options."""
    rated = edits.with_rating(case.in_service().sorted(), word(options, "rating"))
    return edits.scaled(rated, options.load_scale, options.rating_scale)


def warnings_for(case: Case, options: StudyOptions) -> list[str]:
    return review(edits.scaled(case, options.load_scale, options.rating_scale))
