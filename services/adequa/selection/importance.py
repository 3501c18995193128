"""Importance sampling from a mixture of distributions, each with the odds of some events raised.

One eighth of the samples are always plain, so no weight passes 8. The pilot's mixture raises the odds of
large outages of capacity in heavy hours, of outages in the network, of both at once, and of the cuts. The
cross-entropy method (Rubinstein and Kroese, 2004) then fits two more to where the pilot found the most that is
not known exactly: one to the states with a whole network, and one to the rest. A fit can settle
on one way of losing load and miss another, so with few chains a quarter of the samples try all small sets alike.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from adequa.model.arrays import Floats, Ints
from adequa.model.outage_states import OutageStates
from adequa.model.outages import Outages
from adequa.model.period import Period
from adequa.selection.cuts import likely_cuts, named_factors
from adequa.selection.kernels.draws import draw_events
from adequa.selection.streams import chain_keys, choose, draws

SLOTS = 8
# A shortage that is further off than this, in nats, is too rare to look for; the second is looked at instead.
_FURTHEST = 14.0
_MILD = 4.0
# Above this LOLP, weights would add more noise than tilting takes away.
_COMMON = 0.3
# With up to this many chains, a few thousand samples can meet every set of three.
_FEW_CHAINS = 16


@dataclass(frozen=True)
class Tilt:
    """As the message of this name describes it."""

    eighths: int
    per_mw: float = 0.0
    network_factor: float = 1.0
    factors: dict[str, float] = field(default_factory=dict)
    per_load_mw: float = 0.0
    forced: dict[str, float] = field(default_factory=dict)

    def log_factors(self, outages: Outages) -> Floats:
        case = outages.case
        lost_mw = outages.lost_mw(case.generators.pmax_mw * ~case.generators.stores * (case.generators.series == ""))
        # A dependent outage is rare even among outages, and takes out more.
        boost = np.log(self.network_factor or 1) + np.log(8) * (outages.cause > 0) * (self.network_factor > 1)
        logs = np.minimum(self.per_mw * lost_mw, 60) + boost * outages.in_network
        if self.factors:
            own = np.array([self.factors.get(name, np.nan) for name in outages.name])
            logs = np.where(np.isnan(own), logs, np.log(own))
        return logs


@dataclass(frozen=True)
class Sampler:
    tilts: list[Tilt]
    net_of: tuple[str, ...]  # The net load is the load less these generators' series.
    sums_critical_outages: bool = False


def _tilted(outages: Outages, log_factors: Floats) -> tuple[Floats, Floats]:
    """Each event's probability, and the logarithm of each chain's normaliser."""
    raised = outages.probability * np.exp(log_factors)
    total = outages.normal + np.bincount(outages.chain, raised, len(outages.label))
    return raised / total[outages.chain], np.log(total)


def _row_chances(period: Period, net_mw: Floats, per_load_mw: float) -> Floats:
    raised = period.share * np.exp(np.maximum(per_load_mw * net_mw, -200))
    return raised / raised.sum()


def sample(outages: Outages, period: Period, sampler: Sampler, seed: int | str, numbers: Ints) -> OutageStates:
    """Some samples by their numbers, each with its likelihood ratio. They take the slots in turn."""
    tilts = sampler.tilts
    slot = (numbers + int(draws(seed, "slot", np.zeros(1))[0] * SLOTS)) % SLOTS
    eighths = np.array([tilt.eighths for tilt in tilts])
    own_tilt = np.repeat(np.arange(len(tilts)), eighths)[slot]
    log_factors = [tilt.log_factors(outages) for tilt in tilts]
    tilted = [_tilted(outages, logs) for logs in log_factors]
    found = []
    for which, (chance, _) in enumerate(tilted):
        own = np.flatnonzero(own_tilt == which)
        place, event = _draw(outages, chance, seed, numbers[own])
        found.append([own[place], event])
    state, event = np.hstack(found)
    log_ratios = np.array(
        [
            np.bincount(state, logs[event], len(numbers)) - log_totals.sum()
            for logs, (_, log_totals) in zip(log_factors, tilted, strict=True)
        ]
    )
    row = None
    if len(period) > 1:
        net_mw = period.net_load_mw(sampler.net_of)
        chances = np.array([_row_chances(period, net_mw, tilt.per_load_mw) for tilt in tilts])
        # In order of load, so that like draws give like hours whatever the tilt.
        order = np.argsort(net_mw, kind="stable")
        draw = draws(seed, "hour", numbers)
        row = np.zeros(len(numbers), dtype=np.int64)
        for which, chance in enumerate(chances):
            row[own_tilt == which] = order[choose(chance[order], draw[own_tilt == which])]
        log_ratios += np.log(chances[:, row] / period.share[row])
    weight = 1 / (eighths / SLOTS @ np.exp(np.minimum(log_ratios, 600)))
    return OutageStates(outages, state, event, weight, row, merges_like=True)


def _draw(outages: Outages, chance: Floats, seed: int | str, numbers: Ints) -> Ints:
    """The samples' places among `numbers`, and their events."""
    key = chain_keys(outages, seed)
    out_chance = np.bincount(outages.chain, chance, len(key)) + (outages.normal == 0.0).astype(float)
    room = int(1.1 * len(numbers) * chance.sum()) + 1000
    while True:
        found = np.empty((2, room), dtype=np.int64)
        count = draw_events(key, outages.first_event, chance, out_chance, numbers, np.empty(len(key)), found)
        if count <= room:
            return found[:, :count]
        room = count


def _shortage_tilt(outages: Outages, period: Period, net_mw: Floats) -> float:
    """The rate per MW at which the mean outage and load use up the margin. If that is too far off, it is a
    milder one, since a part of the network can run short long before the whole does."""
    lost_mw = Tilt(1, 1e-9).log_factors(outages) / 1e-9
    top = net_mw.argmax(axis=0, keepdims=True)
    margin_mw = float((period.available(top) @ outages.case.generators.pmax_mw - period.total_mw[top])[0])

    def mean_mw(per_mw: float) -> float:
        out_mw = _tilted(outages, per_mw * lost_mw)[0] @ lost_mw
        return float(out_mw + _row_chances(period, net_mw, per_mw) @ net_mw)

    def distance(per_mw: float) -> float:
        normaliser = _tilted(outages, per_mw * lost_mw)[1].sum() + np.log(period.share @ np.exp(per_mw * net_mw))
        return float(per_mw * mean_mw(per_mw) - normaliser)

    steepest = 40 / max(lost_mw.max(initial=0), 0.04)
    if mean_mw(0) >= margin_mw:
        return 0.0
    if mean_mw(steepest) > margin_mw:
        steepest = scipy.optimize.brentq(lambda per_mw: mean_mw(per_mw) - margin_mw, 0, steepest, rtol=1e-4)
        if distance(steepest) < _FURTHEST:
            return steepest
    return (
        scipy.optimize.brentq(lambda per_mw: distance(per_mw) - _MILD, 0, steepest, rtol=1e-4)
        if distance(steepest) > _MILD
        else 0.0
    )


def pilot_sampler(outages: Outages, period: Period, *, branches: bool) -> Sampler:
    net_mw = period.net_load_mw(period.units_with_series)
    per_mw = _shortage_tilt(outages, period, net_mw)
    expected = outages.probability @ outages.in_network
    factor = max(1 / float(expected), 1) if expected > 0 and branches else 1
    heavy = (per_mw or 15 / max(period.peak_mw, 1)) * (len(period) > 1)
    even = _even(outages)
    both = Tilt(1 if even else 3, 0.6 * per_mw, factor, per_load_mw=0.6 * heavy)
    network = [Tilt(2, 0, factor)]
    if branches and (cuts := likely_cuts(outages, period)).factors:
        network = [Tilt(1, 0, factor), Tilt(1, factors=cuts.factors)]
    return Sampler(
        _merged([Tilt(1), Tilt(2, per_mw, per_load_mw=heavy), *network, both, *even]), period.units_with_series
    )


def _even(outages: Outages) -> list[Tilt]:
    """If the chains are few, a tilt under which about three are out, however rare they are."""
    if not 0 < (chains := np.count_nonzero(outages.normal)) <= _FEW_CHAINS:
        return []
    out = min(3 / chains, 0.5)
    share = outages.probability**0.25
    share /= np.bincount(outages.chain, share)[outages.chain]
    factor = np.minimum(out / (1 - out) * share * outages.normal[outages.chain] / outages.probability, 1e30)
    return [Tilt(2, factors=named_factors(outages, factor, factor > 1))]


def evidence(selected: OutageStates, net_mw: Floats, sizes: Floats) -> Floats:
    """What a pilot's chunk tells. `sizes` is measures by states: how much of each is not known exactly.
    Returns measures by (whole network, or not) by: Σ size over the states with each event, Σ size · net load,
    Σ size and Σ size²."""
    outages = selected.outages
    own_mw = np.zeros(len(selected)) if selected.row is None else net_mw[selected.row]
    broken = selected.total(outages.in_network * 1.0) > 0
    sums = np.zeros((len(sizes), 2, len(outages) + 3))
    for measure, size in enumerate(sizes * selected.weight):
        for kind, part in enumerate([size * ~broken, size * broken]):
            sums[measure, kind] = [
                *np.bincount(selected.event, part[selected.state], len(outages)),
                part @ own_mw,
                part.sum(),
                part @ part,
            ]
    return sums


def fitted(outages: Outages, period: Period, pilot: Sampler, sums: Floats, scales: Floats, count: int) -> Sampler:
    net_mw = period.net_load_mw(pilot.net_of)
    return replace(pilot, tilts=_fitted_tilts(outages, period, net_mw, pilot.tilts, sums, scales, count))


def _fitted_tilts(
    outages: Outages, period: Period, net_mw: Floats, pilot: list[Tilt], sums: Floats, scales: Floats, count: int
) -> list[Tilt]:
    """`sums` is the pilot's evidence, and `scales` what each measure is to be taken against. The first of those
    is the weight of the samples that lost load, out of `count`."""
    shares = sums[:, :, :-1] / np.maximum(scales, 1e-300)[:, None, None]
    mass = shares[:, :, -1].sum(axis=0)
    spread = (np.sqrt(sums[:, :, -1]) / np.maximum(scales, 1e-300)[:, None]).sum(axis=0)
    if not mass.any():
        return pilot
    per_mw, factor, heavy = (
        max(getattr(tilt, name) for tilt in pilot) for name in ("per_mw", "network_factor", "per_load_mw")
    )
    short = Tilt(1, per_mw, per_load_mw=heavy)
    broken = Tilt(1, 0.4 * per_mw, factor, per_load_mw=0.4 * heavy)
    if scales[0] > _COMMON * count:
        return _merged([Tilt(SLOTS - 2), short, broken])
    tilts = [Tilt(1), short, broken, *_even(outages)]
    cuts = likely_cuts(outages, period)
    # What the cuts add to the LOLP is known without the pilot, which may have missed them. They shed, too.
    cut = min(cuts.probability * count / max(scales[0], 1e-300), 1) * 1.5
    cut *= bool(cuts.factors) and any(tilt.factors == cuts.factors for tilt in pilot)
    free = SLOTS - sum(tilt.eighths for tilt in tilts)
    whole, rest, on_cuts = _apportioned(np.array([mass[0], max(mass[1] - cut, mass[1] / 10), cut]), free)
    for kind, eighths in enumerate([whole, rest]):
        if eighths:
            *seen, mean_mw = shares[:, kind, :-1].sum(axis=0) / mass[kind]
            tilt = _fit(outages, eighths, np.array(seen), (mass[kind] / spread[kind]) ** 2)
            tilts.append(replace(tilt, per_load_mw=_load_tilt(period, net_mw, mean_mw)))
    if on_cuts:
        tilts.append(Tilt(on_cuts, factors=cuts.factors))
    return _merged(tilts)


def _apportioned(mass: Floats, total: int) -> list[int]:
    """In proportion, but with one for each that has more than a hundredth."""
    parts = (mass > 0.01 * mass.sum()).astype(np.int64)
    while parts.sum() < total:
        parts[(mass / (parts + 0.5)).argmax()] += 1
    return parts.tolist()


def _load_tilt(period: Period, net_mw: Floats, mean_mw: float) -> float:
    """Somewhat short of the one with this mean, since too light a tail costs more than too heavy a one."""

    def excess_mw(per_load_mw: float) -> float:
        return float(_row_chances(period, net_mw, per_load_mw) @ net_mw - mean_mw)

    steepest = 60 / max(period.peak_mw, 1)
    return (
        0.0
        if excess_mw(0) >= 0
        else 0.9 * (steepest if excess_mw(steepest) <= 0 else scipy.optimize.brentq(excess_mw, 0, steepest, rtol=1e-4))
    )


def _fit(outages: Outages, eighths: int, seen: Floats, count: float) -> Tilt:
    """Only an event that `count` samples show beyond doubt gets odds of its own: noise in thousands of
    others would ruin the weights. The rest of the network's share one factor."""
    like = outages.like
    chance = outages.probability
    size = np.bincount(like, minlength=len(like))[like]
    seen = np.bincount(like, seen, len(like))[like] / size
    trials = count * size
    sure = (seen - chance > (2 + 0.15 * np.log(len(like) or 1)) * np.sqrt(chance * (1 - chance) / trials)) & (
        seen * trials > 2.5
    )
    others = outages.in_network & ~sure
    factor = max(seen @ others / max(chance @ others, 1e-300), 1)
    wanted = np.where(sure, np.minimum(seen, 0.9), 0)
    wanted *= np.minimum(1, 0.9 / np.maximum(np.bincount(outages.chain, wanted), 1e-300))[outages.chain]
    rest, rest_wanted = (1 - np.bincount(outages.chain, part * sure)[outages.chain] for part in (chance, wanted))
    factors = np.clip(wanted / chance * np.maximum(rest, 1e-3) / rest_wanted, 1, 1e30)
    return Tilt(eighths, 0.0, factor if factor > 1.5 else 1.0, named_factors(outages, factors, sure))


def _merged(tilts: list[Tilt]) -> list[Tilt]:
    kinds = [replace(tilt, eighths=0) for tilt in tilts]
    return [
        replace(kind, eighths=sum(tilt.eighths for tilt, other in zip(tilts, kinds, strict=True) if other == kind))
        for place, kind in enumerate(kinds)
        if kinds.index(kind) == place
    ]
