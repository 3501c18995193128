"""Importance sampling from a mixture of distributions, each with the odds of some events raised.

One eighth of the samples are always plain, so no weight passes 8. The pilot's mixture raises the odds of
large outages of capacity in heavy hours, of outages in the network, of both at once, and forces critical
outages. The cross-entropy method (Rubinstein and Kroese, 2004) then fits three more to where the pilot found the most
that is not known exactly: to the states with a critical outage, to the others with a whole network, and to the rest.
A fit can settle on one way of losing load and miss another, so with few chains a quarter of the samples try all
small sets alike.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.event_sets import EventSets
from adequa.model.outage_states import OutageStates
from adequa.model.outages import Outages
from adequa.model.period import Period
from adequa.network.failures.weather import ExposedUnits
from adequa.selection.forcing import Forcing
from adequa.selection.kernels.draws import draw_events
from adequa.selection.streams import chain_keys, choose, draws
from adequa.selection.weather import in_their_weather

SLOTS = 8
# A shortage that is further off than this, in nats, is too rare to look for; the second is looked at instead.
_FURTHEST = 14.0
_MILD = 4.0
# Above this LOLP, weights would add more noise than tilting takes away.
_COMMON = 0.3
# With up to this many chains, a few thousand samples can meet every set of three.
_FEW_CHAINS = 16
# The last of the kinds of state that a pilot tells apart.
_CRITICAL = 2
_RAREST = 1e-3


@dataclass(frozen=True)
class Tilt:
    """As the message of this name describes it."""

    eighths: int
    per_mw: float = 0.0
    network_factor: float = 1.0
    factors: dict[str, float] = field(default_factory=dict)
    per_load_mw: float = 0.0
    forced: dict[str, float] = field(default_factory=dict)
    rank_power: float = 0.0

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
    tight_rows: tuple[int, ...] = ()  # The hours nearest to shedding, which rank above all others, the first highest.


def named_factors(outages: Outages, factor: Floats, wanted: Flags) -> dict[str, float]:
    """Factors on some events' odds as a sampler records them: by name, and to four digits."""
    return {str(outages.name[one]): float(f"{factor[one]:.4g}") for one in np.flatnonzero(wanted)}


def _tilted(outages: Outages, log_factors: Floats) -> tuple[Floats, Floats]:
    """Each event's probability, and the logarithm of each chain's normaliser."""
    raised = outages.probability * np.exp(log_factors)
    total = outages.normal + np.bincount(outages.chain, raised, len(outages.label))
    return raised / total[outages.chain], np.log(total)


def _net_load_mw(outages: Outages, period: Period, net_of: tuple[str, ...]) -> Floats:
    """By row, measured from the highest. What the hour's temperature takes out counts as load."""
    net_mw = period.net_load_mw(net_of) + _out_by_weather_mw(outages, period)
    return net_mw - net_mw.max()


def _out_by_weather_mw(outages: Outages, period: Period) -> Floats:
    exposed = ExposedUnits.of(outages, period)
    return exposed.more_out_mw() if exposed else np.zeros(len(period))


def _row_chances(period: Period, net_mw: Floats, per_load_mw: float) -> Floats:
    raised = period.share * np.exp(np.maximum(per_load_mw * net_mw, -200))
    return raised / raised.sum()


def heaviness(outages: Outages, period: Period, sampler: Sampler) -> Floats:
    """By row: the logarithm of how rare so tight an hour or so high a net load is, measured from the worst. Risk falls
    off more nearly as a power of that rarity than as an exponential of the load."""
    net_mw = _net_load_mw(outages, period, sampler.net_of)
    tight = [row for row in sampler.tight_rows if 0 <= row < len(period)]
    net_mw[tight] = np.arange(len(tight), 0, -1)
    distinct, level = np.unique(-net_mw, return_inverse=True)
    share = np.bincount(level, period.share, len(distinct))
    return -np.log1p((np.cumsum(share) - share)[level] / _RAREST)


def _chances_under(tilt: Tilt, period: Period, net_mw: Floats, heavy: Floats) -> Floats:
    return _row_chances(period, tilt.per_load_mw * net_mw + tilt.rank_power * heavy, 1)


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
    forcing = [Forcing.of(outages, tuple(sorted(tilt.forced.items()))) for tilt in tilts]
    drawn = OutageStates(outages, state, event, np.ones(len(numbers)))
    for which, own_forcing in enumerate(forcing):
        own = np.flatnonzero(own_tilt == which)
        drawn = own_forcing.applied(drawn, own, draws(seed, "forced", numbers[own]))
    state = drawn.state
    event = drawn.event
    log_ratios = np.array(
        [
            drawn.total(logs) - log_totals.sum() + own_forcing.log_ratio(drawn, chance)
            for logs, (chance, log_totals), own_forcing in zip(log_factors, tilted, forcing, strict=True)
        ]
    )
    row = None
    if len(period) > 1:
        net_mw = _net_load_mw(outages, period, sampler.net_of)
        heavy = heaviness(outages, period, sampler)
        chances = np.array([_chances_under(tilt, period, net_mw, heavy) for tilt in tilts])
        # In order of load, so that like draws give like hours whatever the tilt.
        order = np.argsort(net_mw, kind="stable")
        draw = draws(seed, "hour", numbers)
        row = np.zeros(len(numbers), dtype=np.int64)
        for which, chance in enumerate(chances):
            row[own_tilt == which] = order[choose(chance[order], draw[own_tilt == which])]
        log_ratios += np.log(chances[:, row] / period.share[row])
    weight = 1 / (eighths / SLOTS @ np.exp(np.minimum(log_ratios, 600)))
    drawn = OutageStates(outages, state, event, weight, row, merges_like=True)
    return in_their_weather(drawn, ExposedUnits.of(outages, period), str(seed), numbers)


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
    margin_mw -= float(_out_by_weather_mw(outages, period)[top[0]])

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


def pilot_sampler(outages: Outages, period: Period, forced: dict[str, float], *, branches: bool) -> Sampler:
    """`forced` has the critical outages, if they are known."""
    net_mw = _net_load_mw(outages, period, period.units_with_series)
    per_mw = _shortage_tilt(outages, period, net_mw)
    expected = outages.probability @ outages.in_network
    factor = max(1 / float(expected), 1) if expected > 0 and branches else 1
    heavy = (per_mw or 15 / max(period.peak_mw, 1)) * (len(period) > 1)
    even = _even(outages)
    both = Tilt(1 if even else 3, 0.6 * per_mw, factor, per_load_mw=0.6 * heavy)
    network = [Tilt(2, 0, factor)]
    if forced:
        network = [Tilt(1, 0, factor), Tilt(1, forced=forced, rank_power=1.0 * (len(period) > 1))]
    tilts = _merged([Tilt(1), Tilt(2, per_mw, per_load_mw=heavy), *network, both, *even])
    return Sampler(tilts, period.units_with_series, sums_critical_outages=bool(forced))


def _even(outages: Outages) -> list[Tilt]:
    """If the chains are few, a tilt under which about three are out, however rare they are."""
    if not 0 < (chains := np.count_nonzero(outages.normal)) <= _FEW_CHAINS:
        return []
    out = min(3 / chains, 0.5)
    share = outages.probability**0.25
    share /= np.bincount(outages.chain, share)[outages.chain]
    factor = np.minimum(out / (1 - out) * share * outages.normal[outages.chain] / outages.probability, 1e30)
    return [Tilt(2, factors=named_factors(outages, factor, factor > 1))]


def evidence(selected: OutageStates, heavy: Floats, sizes: Floats, critical: EventSets | None) -> Floats:
    """What a pilot's chunk tells. `sizes` is measures by states: how much of each is not known exactly.
    Returns measures by kinds of state (whole network, or not, or with a critical outage) by: Σ size over the states
    with each event, Σ size · heaviness, Σ size and Σ size²."""
    outages = selected.outages
    own_heaviness = np.zeros(len(selected)) if selected.row is None else heavy[selected.row]
    own_kind = (selected.total(outages.in_network * 1.0) > 0).astype(np.int64)
    if critical:
        own_kind[critical.within(selected)[0]] = _CRITICAL
    sums = np.zeros((len(sizes), 3, len(outages) + 3))
    for measure, size in enumerate(sizes * selected.weight):
        for kind in range(3):
            part = size * (own_kind == kind)
            sums[measure, kind] = [
                *np.bincount(selected.event, part[selected.state], len(outages)),
                part @ own_heaviness,
                part.sum(),
                part @ part,
            ]
    return sums


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a pilot of `count` samples has shown."""

    sums: Floats  # As from `evidence`.
    scales: Floats  # What each measure is to be taken against. The first is the weight of the samples that lost load.
    count: int
    # By event: how much of its lost capacity is missed where the network sheds, in any unit. None on a small system.
    missed_mw: Floats | None


def fitted(outages: Outages, period: Period, pilot: Sampler, found: Evidence) -> Sampler:
    heavy = heaviness(outages, period, pilot)
    return replace(pilot, tilts=_fitted_tilts(outages, period, heavy, pilot.tilts, found))


def _fitted_tilts(outages: Outages, period: Period, by_row: Floats, pilot: list[Tilt], found: Evidence) -> list[Tilt]:
    sums = found.sums
    scales = found.scales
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
    if scales[0] > _COMMON * found.count:
        return _merged([Tilt(SLOTS - 2), short, broken])
    if found.missed_mw is not None:
        # On a large network nearly every state has a branch out as it is.
        broken = Tilt(1, network_factor=factor, rank_power=1.0)
    tilts = [Tilt(1), short, broken, *_even(outages)]
    forced = next((tilt.forced for tilt in pilot if tilt.forced), {})
    # Critical outages keep some samples whatever the pilot saw of them, since each bus's figures rest on its own.
    wanted = np.append(mass[:_CRITICAL], max(mass[_CRITICAL], 0.02 * mass.sum()) * bool(forced))
    whole, rest, critical = _apportioned(wanted, SLOTS - sum(tilt.eighths for tilt in tilts))
    on_units = _by_price(outages, found.missed_mw, shares[:, :, :-2].sum(axis=(0, 1)) / mass.sum())
    for kind, eighths in enumerate([whole, rest]):
        if eighths:
            *seen, mean_heaviness = shares[:, kind, :-1].sum(axis=0) / mass[kind]
            tilt = _fit(outages, eighths, np.array(seen), (mass[kind] / spread[kind]) ** 2)
            tilt = replace(
                tilt, factors=tilt.factors | on_units, rank_power=_rank_power(period, by_row, mean_heaviness)
            )
            tilts.append(tilt)
    if critical:
        mean_heaviness = shares[:, _CRITICAL, -2].sum() / mass[_CRITICAL] if mass[_CRITICAL] else -np.inf
        power = _rank_power(period, by_row, mean_heaviness)
        tilts.append(Tilt(critical, factors=on_units, forced=forced, rank_power=power))
    return _merged(tilts)


def _apportioned(mass: Floats, total: int) -> list[int]:
    """In proportion, but with one for each that has more than a hundredth."""
    parts = (mass > 0.01 * mass.sum()).astype(np.int64)
    while parts.sum() < total:
        parts[(mass / (parts + 0.5)).argmax()] += 1
    return parts.tolist()


def _rank_power(period: Period, heavy: Floats, mean: float) -> float:
    """Well short of the one with this mean heaviness, since too light a tail costs more than too heavy a one."""
    powers = np.linspace(0, 8, 81)
    means = [_row_chances(period, heavy, power) @ heavy for power in powers]
    return round(0.65 * float(np.interp(mean, means, powers)), 3) if len(period) > 1 else 0.0


def _by_price(outages: Outages, missed_mw: Floats | None, seen: Floats) -> dict[str, float]:
    """Factors that rise with the capacity that is missed, until as much of it is out as the pilot saw. The prices of a
    few states tell which units matter, where counting outages would take thousands."""
    if missed_mw is None or not missed_mw.any():
        return {}
    logs = missed_mw / missed_mw.max()
    steepness = np.linspace(0, 4, 41)
    means = [_tilted(outages, one * logs)[0] @ logs for one in steepness]
    factor = np.exp(np.interp(seen @ logs, means, steepness) * logs)
    return named_factors(outages, factor, factor > 1.05)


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
