"""The parts of a result beyond its indices."""

from collections.abc import Iterator

import numpy as np

from adequa.indices import estimates, load_curves, market
from adequa.indices.estimates import Estimates
from adequa.indices.results.chronology import chronology_of
from adequa.indices.results.figures import estimate
from adequa.model.arrays import Texts
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.period import Period
from adequa.model.picks import Picks
from adequa.model.tally import COST, CROSSINGS, LOSS, SHED, SHORTFALL_CAUSES, SYSTEM, Tally
from adequa.network.failures import outages_of
from adequa.v1 import result_pb2 as pb
from adequa.v1.options_pb2 import METHOD_SEARCH
from adequa.v1.state_pb2 import State
from adequa.wire.options import is_ac, is_random
from adequa.wire.states import states_to_messages

LISTED = 20


def add_details(result: pb.Result, period: Period, tally: Tally, indices: dict[str, Estimates]) -> None:
    sampled = is_random(result.options)
    worst = _worst_states(period, tally, sampled or result.options.method == METHOD_SEARCH)
    # On a large system no one state matters, and a sample of one overstates it beyond what it could possibly shed.
    least_mwh, most_mwh = 1e-6 * result.system.eens_mwh.value, period.peak_mw * period.hours * (1 + 1e-9)
    result.worst_states.extend(one for one in worst if least_mwh <= one.eens_mwh <= one.probability * most_mwh)
    causes = ("generation_mwh", "islanding_mwh", "congestion_mwh", "voltage_mwh")
    split = {name: estimate(indices["eens_mwh"], SHORTFALL_CAUSES.start + at) for at, name in enumerate(causes)}
    if not is_ac(result.options):
        split["voltage_mwh"] = pb.Estimate(value=0, standard_error=0, lower=0, upper=0)
    result.diagnosis.MergeFrom(pb.Diagnosis(**split, outages=_outages(period, tally, sampled)))  # type: ignore[arg-type]
    if "savings" in tally.sums:
        watched = period.case.watched.id
        result.diagnosis.branch_ratings.extend(_savings(tally, indices, watched, 0, sampled))
        result.diagnosis.bus_capacities.extend(_savings(tally, indices, period.case.buses.id, len(watched), sampled))
    if "main_steps" in tally.sums:
        for count, found in estimates.running(tally):
            lole, eens = (estimate(found * period.hours, quantity) for quantity in (LOSS, SHED))
            result.convergence.add(states=count, lole_h=lole, eens_mwh=eens)
        result.convergence.add(states=tally.states, lole_h=result.system.lole_h, eens_mwh=result.system.eens_mwh)
    if "years" in tally.logs:
        result.chronology.MergeFrom(chronology_of(period, tally, indices, result.options.standard_days))
    if "curve_moments" in tally.sums:
        result.curves.extend(_curves(period, tally, indices, sampled))
    if count := market.clearings(tally):
        result.market.MergeFrom(_market(period, market.means(tally, sampled=sampled), count))
    if result.options.batches:
        values = estimates.batch_values(tally) * period.hours
        result.batches.extend(
            pb.Batch(
                lole_h=row[LOSS], eens_mwh=row[SHED], lolf=row[CROSSINGS] / HOURS_PER_YEAR, interruption_cost=row[COST]
            )
            for row in values
        )


def failed_states(period: Period, tally: Tally) -> list[State]:
    if not tally.failures:
        return []
    picks = Picks.of(outages_of(period.case), [one.events for one in tally.failures])
    rows = np.array([period.total_mw.argmax() if one.row is None else one.row for one in tally.failures])
    return states_to_messages(period.case, period.at(picks.states(), rows))


def _worst_states(period: Period, tally: Tally, merges_like: bool) -> Iterator[pb.WorstState]:
    case, worst = period.case, tally.worst[:LISTED]
    if not worst:
        return
    picks = Picks.of(outages_of(case), [one.events for one in worst], merges_like=merges_like)
    out, like_states = picks.states().out(case), picks.multiplicity()
    for at, one in enumerate(worst):
        yield pb.WorstState(
            events=picks.outages.name[list(one.events)],
            out=case.element_names[out[at]],
            cause=picks.cause[at] + 1,
            probability=picks.weight[at],
            eens_mwh=one.shed_mw * period.hours / (1 if one.exact else tally.states),
            like_states=like_states[at],
        )


def _outages(period: Period, tally: Tally, sampled: bool) -> Iterator[pb.Saving]:
    if "saved" not in tally.sums:
        return
    outages, (sums, squares) = outages_of(period.case), tally.sums["saved"]
    count = tally.states if sampled else 1
    error = np.sqrt(np.maximum(squares - sums**2 / count, 0)) / count
    found = (
        Estimates.normal(sums / count, error) if sampled else Estimates(sums, 0 * sums, np.nan * sums, np.nan * sums)
    )
    for chain in np.argsort(-sums, kind="stable")[: min(LISTED, np.count_nonzero(sums > 0))]:
        label = outages.label[chain]
        name = (
            period.case.components.name[period.case.components.position[label]]
            if label in period.case.components.position
            else label
        )
        yield pb.Saving(id=name, eens_mwh=estimate(found * period.hours, chain))


def _savings(
    tally: Tally, indices: dict[str, Estimates], names: Texts, first: int, sampled: bool
) -> Iterator[pb.Saving]:
    """The mean saving while load is lost, times the hours of that."""
    (sums, products, squares) = tally.sums["savings"][:, :, first : first + len(names)]
    (weight, variance) = tally.sums["savings_weight"]
    mean, hours = sums / weight, indices["lole_h"][SYSTEM]
    spread = np.maximum(squares - 2 * mean * products + mean**2 * variance, 0) / weight**2
    value = mean * hours.value
    error = np.sqrt(spread * hours.value**2 + (mean * hours.standard_error) ** 2)
    found = Estimates.normal(value, error) if sampled else Estimates(value, error, value * np.nan, value * np.nan)
    priced = np.isfinite(indices["interruption_cost"].value[SYSTEM])
    for at in np.lexsort((-value[1], -value[0].round(9))):
        if value[:, at].any():
            yield pb.Saving(
                id=names[at],
                eens_mwh=estimate(found, (0, at)),
                interruption_cost=estimate(found, (1, at)) if priced else None,
            )


def _curves(
    period: Period, tally: Tally, indices: dict[str, Estimates], sampled: bool
) -> Iterator[pb.EffectiveLoadCurve]:
    (sums, squares), case = tally.sums["curve_moments"], period.case
    unset = np.full(sums.shape, np.nan)
    read = (
        estimates.sample_mean([sums, squares, sums], tally.states, unset)
        if sampled
        else Estimates(sums, 0 * sums, sums, unset)
    ) * period.hours
    for bus in np.unique(case.load_bus[case.loads.pd_mw > 0]):
        peak_mw, load_mw, hours = load_curves.curve(
            period, bus, tally.sums["curve_spread"][bus] / (tally.states if sampled else 1)
        )
        yield pb.EffectiveLoadCurve(
            bus=case.buses.id[bus],
            peak_mw=peak_mw,
            load_mw=load_mw,
            hours=hours,
            lole_h=estimate(read, (0, bus)),
            eens_mwh=estimate(read, (1, bus)),
            direct_lole_h=estimate(indices["lole_h"], 1 + bus),
            direct_eens_mwh=estimate(indices["eens_mwh"], 1 + bus),
        )


def _market(period: Period, means: Estimates, count: int) -> pb.MarketFigures:
    prices = [
        pb.MeanPrice(bus=bus, price_per_mwh=estimate(means, 2 + at)) for at, bus in enumerate(period.case.buses.id)
    ]
    totals = means * period.hours
    return pb.MarketFigures(
        cost=estimate(totals, 0), congestion_rent=estimate(totals, 1), buses=prices, clearings=count
    )
