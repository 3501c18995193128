"""Rank what lies outside a study area by its effect on the ties."""

from collections.abc import Iterator

from adequa.analyses.declaration import Argument, rpc_of
from adequa.analyses.shapes import OneJob
from adequa.equivalents.screening import Ranking, screen, study_buses
from adequa.model.arrays import Texts
from adequa.model.case import Case
from adequa.model.errors import some
from adequa.options.parameter import Kind
from adequa.presentation.blocks import Block, Table
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.wire.columns import rows

_MOST_ROWS = 25
STUDY_AREA = Argument(
    "study_area",
    Kind.NAMES,
    "BUSES",
    "Buses, ranges of buses and areas, such as 111-124,130,area:3.",
    is_positional=True,
    is_required=True,
)


class Screen(OneJob[pb.ScreenCaseRequest, pb.Screening]):
    """A study area's ties, and what lies outside by its effect on them."""

    rpc = rpc_of(pb, "EquivalentService.ScreenCase")
    queue = "equivalents"
    subject = "screening"
    arguments = (STUDY_AREA,)
    main_table = "generators"

    def compute(self, case: Case, request: pb.ScreenCaseRequest) -> pb.Screening:
        return _screening(case, request.study_area)

    def tables(self, found: pb.Screening) -> Iterator[Block]:
        yield f"{len(found.study_buses):,} buses, with {len(found.ties):,} ties: {some(found.ties, 20)}."
        for heading, ranked in {
            "Generator bus": found.generators,
            "Load bus": found.loads,
            "Branch": found.branches,
        }.items():
            cells = [
                (one.id, "yes" * one.important, f"{one.rank:.4g}", f"{one.size_mw:,.0f}", f"{one.unavailability:.3g}")
                for one in ranked
            ]
            yield Table((heading, "Important", "Rank", "MW", "Unavailability"), cells, 2, most=_MOST_ROWS)


def _screening(given: Case, study_area: str) -> pb.Screening:
    case = given.in_service().sorted()
    found = screen(case, study_buses(case, study_area))

    def ranked(ranking: Ranking, names: Texts) -> list[pb.RankedElement]:
        important = [place < ranking.knee for place in range(len(ranking.rows))]
        return rows(
            pb.RankedElement,
            id=names[ranking.rows],
            rank=ranking.rank,
            size_mw=ranking.size_mw,
            unavailability=ranking.unavailability,
            important=important,
        )

    return pb.Screening(
        study_buses=case.buses.id[found.inside],
        ties=case.branches.id[found.ties],
        generators=ranked(found.generators, case.buses.id),
        loads=ranked(found.loads, case.buses.id),
        branches=ranked(found.branches, case.branches.id),
    )


ANALYSIS = Screen()
