"""What a reader should know about a study's figures."""

from collections.abc import Iterator

import numpy as np

from adequa.indices import estimates, market
from adequa.model.errors import some
from adequa.model.outcome import LOSS_MW
from adequa.model.period import Period
from adequa.model.tally import BUSES, CROSSINGS, LOSS, SYSTEM, Tally
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.options import is_ac, is_random, is_sequential, word
from adequa.wire.periods import MARKET_HOURS, market_rows

# Below this many samples with loss of load, a standard error is itself too rough to lean on.
_FEW_EVENTS = 30


def about_base_case(tally: Tally) -> Iterator[str]:
    if (shed_mw := tally.total("base_shed_mw")) > LOSS_MW:
        yield (
            f"THE BASE CASE ALREADY SHEDS LOAD: {shed_mw:,.3f} MW with no forced outage, at the highest load. "
            "That may outweigh every outage, so check the loads, capacities, limits and maintenance first."
        )


def about_period(period: Period, options: StudyOptions) -> Iterator[str]:
    case, units, hourly = period.case, period.case.generators, period.hour_of_year is not None
    if units.stores.any() and not is_sequential(options):
        yield (
            "Only the sequential method models storage and other limits on energy. Here these give no more than "
            f"their inflow, which overstates the risk: {some(units.id[units.stores])}."
        )
    if (case.hazard_series != "").any() and not (is_sequential(options) and hourly):
        yield "Only the sequential method, over the profile, lets outage rates vary by hour. Here they are constant."
    if len(case.load_levels) and word(options, "load") != "levels":
        yield f"The case's load levels are not used: the load model here is {word(options, 'load')}."
    if len(case.maintenance) and not hourly:
        yield "Planned maintenance counts only over the profile, and is left out here."
    if (units.series != "").any() and not hourly:
        yield "Units with a series are held at their output in the hour of the highest load."
    if is_ac(options) and not is_random(options) and period.is_uniform and len(period.levels) > 1:
        yield "AC shedding is interpolated between load levels up to 2 % of the peak apart."
    if options.market and not is_random(options):
        count = len(market_rows(period)[0])
        if len(period.levels) > count and (period.is_uniform or count == MARKET_HOURS):
            yield f"The market is cleared in {count} typical hours, which smooths its prices; sampling sees them all."


def about_tally(period: Period, options: StudyOptions, tally: Tally) -> Iterator[str]:
    sampled, sums = is_random(options), tally.sums["main"][0]
    if probability := estimates.share_of_time(tally, "failed", sampled=sampled):
        yield f"No solver settled states of probability {probability:.3g}; the upper bounds count them as blackouts."
    if probability := estimates.share_of_time(tally, "de_energised", sampled=sampled):
        yield f"In states of probability {probability:.3g}, no shedding sufficed and some buses were de-energised."
    if failures := market.failures(tally):
        yield f"The market could not be cleared in {failures:,} states, which its means leave out."
    if sampled:
        yield from _about_samples(period, options, tally)
    elif (unseen := 1 - tally.total("weight")) > 0.01 * sums[LOSS, SYSTEM] + 1e-12:
        yield f"States of probability {unseen:.3g} were not enumerated, so each value is only a lower bound."
    crosses = sums[CROSSINGS, SYSTEM] != 0 or "control" in tally.known
    if len(period.levels) > 1 and crosses and not is_sequential(options) and word(options, "load") != "daily-peak":
        yield "Frequency and duration count failures and repairs, not the load's own rise and fall."


def _about_samples(period: Period, options: StudyOptions, tally: Tally) -> Iterator[str]:
    if estimates.is_exact(tally):
        return
    events, (cov, effective) = tally.sums["events"], estimates.precision(tally)
    samples = "years" if is_sequential(options) else "samples"
    if events[SYSTEM] == 0:
        yield f"None of the {tally.states:,} {samples} lost load; only the upper bounds say how rare that is."
    elif events[SYSTEM] < _FEW_EVENTS:
        yield f"Only {events[SYSTEM]:.0f} {samples} lost load; trust the intervals more than the standard errors."
    elif effective < _FEW_EVENTS / 3 and np.any(tally.sums["main"][2]):
        yield f"The standard errors rest on a few {samples}; trust the intervals more."
    elif (rare := (events[BUSES] > 0) & (events[BUSES] < _FEW_EVENTS)).any():
        buses = some(period.case.buses.id[rare])
        yield f"Fewer than {_FEW_EVENTS} {samples} lost load at buses {buses}: errors are rough."
    if options.HasField("cov") and cov > options.cov and events[SYSTEM] > 0:
        yield f"The coefficient of variation is {cov:.3g}, above the {options.cov:g} asked for."
