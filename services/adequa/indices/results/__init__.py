"""Tallies as results."""

from adequa.indices import estimates
from adequa.indices.results import cautions, parts
from adequa.indices.results.figures import estimate
from adequa.model.case import Case
from adequa.model.outages import CAUSES
from adequa.model.tally import OUTAGE_CAUSES, SYSTEM, Tally
from adequa.v1.options_pb2 import LOAD_MODEL_DAILY_PEAK, StudyOptions
from adequa.v1.result_pb2 import Indices, Result, Work
from adequa.version import __version__
from adequa.wire.formats import FORMAT_VERSION
from adequa.wire.options import is_random
from adequa.wire.periods import period_for


def to_result(
    case: Case, options: StudyOptions, tally: Tally, case_hash: str, warnings: list[str], *, whole: bool = True
) -> Result:
    """`case` is the case as studied, and `case_hash` that of the case as given. A running estimate need not
    be `whole`, and then has only the system's indices."""
    sampled, period = is_random(options), period_for(case, options)
    by_name = every = estimates.indices(period, tally, sampled=sampled)
    daily = options.load == LOAD_MODEL_DAILY_PEAK
    if daily:
        by_name = {"lolp": every["lolp"], "lole_d": every["lole_h"], "edns_mw": every["edns_mw"]}

    def indices(column: int, **name: object) -> Indices:
        return Indices(**name, **{index: estimate(found, column) for index, found in by_name.items()})  # type: ignore[arg-type]

    result = Result(
        format_version=FORMAT_VERSION,
        system=indices(SYSTEM),
        covered_probability=1.0 if sampled else min(tally.total("weight"), 1.0),
        work=Work(states=tally.states, seconds=tally.seconds, solves=int(tally.total("solves"))),
        warnings=[
            *cautions.about_base_case(tally),
            *warnings,
            *cautions.about_period(period, options),
            *cautions.about_tally(period, options, tally),
        ],
        failed_probability=estimates.share_of_time(tally, "failed", sampled=sampled),
        hours=period.hours * (24 if daily else 1),
        options=options,
        case_title=case.title,
        case_hash=case_hash,
        product_version=__version__,
    )
    if whole:
        result.buses.extend(indices(column, bus=bus) for column, bus in enumerate(case.buses.id, start=1))
        result.outage_causes.extend(
            indices(OUTAGE_CAUSES.start + cause, cause=cause + 1) for cause in range(len(CAUSES))
        )
        result.failed_states.extend(parts.failed_states(period, tally))
        if not daily:
            parts.add_details(result, period, tally, every)
    return result
