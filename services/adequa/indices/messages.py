"""Tallies as results."""

import math
from collections.abc import Iterator

from adequa.indices import estimates, market
from adequa.indices.estimates import Estimates, Period
from adequa.model.case import Case
from adequa.model.errors import some
from adequa.model.tally import CROSSINGS, LOSS, Tally
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Estimate, Indices, MarketFigures, MeanPrice, Result, Work
from adequa.version import __version__
from adequa.wire.formats import FORMAT_VERSION
from adequa.wire.options import MARKET_LEVELS, is_ac, is_sampled, over_profile, sums_over_levels
from adequa.wire.states import states_to_messages

# Below this many samples with loss of load, a standard error is itself too rough to lean on.
_FEW_EVENTS = 30


def to_result(case: Case, options: StudyOptions, tally: Tally, case_hash: str, warnings: list[str]) -> Result:
    """`case` is the case as studied, and `case_hash` that of the case as given."""
    sampled = is_sampled(options)
    period = Period.of(case.profile) if over_profile(options) else Period.at_peak()
    by_name = estimates.indices(case, tally, period, sampled=sampled)
    system, *buses = (
        Indices(bus=bus, **{name: _estimate(index, column) for name, index in by_name.items()})
        for column, bus in enumerate([None, *case.buses.id])
    )
    return Result(
        format_version=FORMAT_VERSION,
        system=system,
        buses=buses,
        covered_probability=estimates.covered_probability(tally, sampled=sampled),
        work=Work(states=tally.states, seconds=tally.seconds, solves=tally.solves),
        warnings=[*warnings, *_cautions(case, options, tally)],
        failed_probability=estimates.failed_probability(tally, sampled=sampled),
        failed_states=states_to_messages(case, tally.failed_states),
        hours=period.hours,
        options=options,
        case_title=case.title,
        case_hash=case_hash,
        product_version=__version__,
        market=_market_figures(case, tally, period, sampled),
    )


def _market_figures(case: Case, tally: Tally, period: Period, sampled: bool) -> MarketFigures | None:
    if not (count := market.clearings(tally)):
        return None
    means = market.means(tally, sampled=sampled)
    return MarketFigures(
        cost=_estimate(means * period.hours, 0),
        congestion_rent=_estimate(means * period.hours, 1),
        buses=[MeanPrice(bus=bus, price_per_mwh=_estimate(means, 2 + at)) for at, bus in enumerate(case.buses.id)],
        clearings=count,
    )


def _estimate(index: Estimates, column: int) -> Estimate | None:
    parts = {name: float(part[column]) for name, part in vars(index).items() if math.isfinite(part[column])}
    return Estimate(**parts) if "value" in parts else None


def _cautions(case: Case, options: StudyOptions, tally: Tally) -> Iterator[str]:
    sampled = is_sampled(options)
    if tally.failed_weight > 0:
        probability = estimates.failed_probability(tally, sampled=sampled)
        yield f"No solver settled states of probability {probability:.3g}; the upper bounds count them as blackouts."
    if probability := float(tally.extras["de_energised"]) / (tally.states if sampled else 1):
        yield f"In states of probability {probability:.3g}, no shedding sufficed and some buses were de-energised."
    if failures := market.failures(tally):
        yield f"The market could not be cleared in {failures:,} states, which its means leave out."
    if options.market and over_profile(options) and not sampled and len(set(case.profile)) > MARKET_LEVELS:
        yield f"The market is cleared at {MARKET_LEVELS} mean load levels, which smooths the peak's prices."
    if is_ac(options) and sums_over_levels(options):
        yield "AC shedding is interpolated between load levels up to 2 % of the peak apart."
    if sampled:
        yield from _sampling_cautions(case, options, tally)
    elif (unseen := 1 - tally.weight) > 0.01 * tally.sums[LOSS, 0] + 1e-12:
        yield f"States of probability {unseen:.3g} were not enumerated, so each value is only a lower bound."
    if over_profile(options) and tally.sums[CROSSINGS, 0] > 0:
        yield "Frequency and duration count failures and repairs, not the load's own rise and fall."


def _sampling_cautions(case: Case, options: StudyOptions, tally: Tally) -> Iterator[str]:
    events, cov = tally.events, estimates.coefficient_of_variation(tally)
    if events[0] == 0:
        yield f"None of the {tally.states:,} samples lost load; only the upper bounds say how rare that is."
    elif events[0] < _FEW_EVENTS:
        yield f"Only {events[0]:.0f} samples lost load; trust the intervals more than the standard errors."
    elif (rare := (events[1:] > 0) & (events[1:] < _FEW_EVENTS)).any():
        yield f"Fewer than {_FEW_EVENTS} samples lost load at buses {some(case.buses.id[rare])}: errors are rough."
    if options.HasField("cov") and cov > options.cov and events[0] > 0:
        yield f"The coefficient of variation is {cov:.3g}, above the {options.cov:g} asked for."
