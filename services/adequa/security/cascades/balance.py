"""Units, links and loads during a cascade, and how each island finds its balance without the operators.

Which islands are live, how a feeder follows its island and how units share a change are as in every other command. What
differs is that seconds pass, not minutes: units give only their reserves, a link blocks where it would be curtailed,
and a shortage is met by under-frequency relays or ends in collapse.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW
from adequa.model.states import StateBatch
from adequa.network.dc import link_limits_mw
from adequa.network.dispatch import shared_mw
from adequa.network.kernels.balance import feeder_sent_mw
from adequa.network.live_islands import LiveIslands
from adequa.security.cascades.operating_point import OperatingPoint
from adequa.security.cascades.protection import Protection
from adequa.security.cascades.steps import StepKind

# A step's kind, elements, MW and description.
Action = tuple[StepKind, tuple[str, ...], float, str]


class Balance:
    """It starts just after the event, which leaves the state `after`. `by_link` is buses by the links' directions."""

    def __init__(
        self, case: Case, protection: Protection, by_link: sparse.csr_array, point: OperatingPoint, after: StateBatch
    ) -> None:
        self._case = case
        self._by_link = by_link
        self._after = after
        self._available = after.available[0].copy()
        capacity_mw = self._available * case.generators.pmax_mw
        self._output_mw = np.minimum(point.output_mw, capacity_mw)
        self._ceiling_mw = np.minimum(point.output_mw + protection.reserve_mw, capacity_mw)
        self._link_out = after.links_out(case)[0].copy()  # By the event, or blocked since.
        self._sent_mw = point.sent_mw * np.tile(~self._link_out, 2)
        self._whole_demand_mw = np.maximum(after.demand_mw(case)[0], 0).sum()
        # By load: the demand that has not been tripped, what is served of it, and what relays can still shed.
        self._connected_mw = after.connected_demand_mw(case)[0].copy()
        self._served_mw = point.served_mw * (self._connected_mw != 0)
        self._armed_mw = protection.ufls_share * np.maximum(self._served_mw, 0)

    @property
    def shed_mw(self) -> float:
        return _without_noise(self._whole_demand_mw - np.maximum(self._served_mw, 0).sum())

    @property
    def tripped_mw(self) -> float:
        """What protection has cut off, which the operators do not restore."""
        return _without_noise(self._whole_demand_mw - np.maximum(self._connected_mw, 0).sum())

    def injection_mw(self) -> Floats:
        case = self._case
        output_mw = np.bincount(case.generator_bus, self._output_mw, len(case.buses))
        return output_mw - np.bincount(case.load_bus, self._served_mw, len(case.buses)) + self._by_link @ self._sent_mw

    def energised(self, island: Ints) -> Flags:
        """By bus."""
        return self._live(island).at_buses[0]

    def _live(self, island: Ints) -> LiveIslands:
        now = replace(self.left_to_operators(self._after.branch_out[0]), link_out=self._link_out[None])
        return LiveIslands.of(self._case, now, island[None])

    def left_to_operators(self, branch_out: Flags) -> StateBatch:
        return replace(
            self._after,
            available=self._available[None],
            branch_out=branch_out[None],
            load_scale=np.ones(1),
            load_mw=self._connected_mw[None],
            load_out=None,
        )

    def restore(self, island: Ints) -> Iterator[Action]:
        """Balances every island, and yields each action once it is taken."""
        yield from self._block_links(island)
        surplus_mw = np.bincount(island, self.injection_mw())
        unbalanced = [island == number for number in np.flatnonzero(np.abs(surplus_mw) > NOISE_MW)]
        for inside in sorted(unbalanced, key=np.argmax):
            own_mw = surplus_mw[island[inside.argmax()]]
            yield from self._run_back(inside, own_mw) if own_mw > 0 else self._make_up(inside, -own_mw)

    def _by_island(self, island: Ints, bus: Ints, mw: Floats) -> Floats:
        return np.bincount(island[bus], mw, island.max() + 1)

    def _supply_mw(self, island: Ints) -> Floats:
        """By island: of its units and its negative loads."""
        output_mw = self._by_island(island, self._case.generator_bus, self._output_mw)
        return output_mw + self._by_island(island, self._case.load_bus, np.maximum(-self._served_mw, 0))

    def _follow_with_feeders(self, island: Ints) -> None:
        """Each feeder takes up the balance of its island, as far as its limits allow. The furthest comes first."""
        case = self._case
        limit_mw = link_limits_mw(case)
        live = self._live(island)
        for inward, converter in zip(live.feeder[::-1], live.converter_bus[::-1], strict=True):
            back = (inward + len(case.links)) % len(limit_mw)
            loss_share = case.links.loss_share[inward % len(case.links)]
            self._sent_mw[[inward, back]] = 0
            needed_mw = -self.injection_mw()[island == island[converter]].sum()
            sent_mw = feeder_sent_mw(needed_mw, limit_mw[inward], limit_mw[back], loss_share)
            self._sent_mw[[inward, back]] = max(sent_mw, 0), max(-sent_mw, 0) / (1 - loss_share)

    def _block_links(self, island: Ints) -> Iterator[Action]:
        """A link holds its flow, unless the island at one of its ends cannot balance with it."""
        case = self._case
        while len(case.links):
            held_mw = self._flow_mw()
            self._follow_with_feeders(island)
            flow_mw = self._flow_mw()
            surplus_mw = np.bincount(island, self.injection_mw())
            reserve_mw = self._by_island(island, case.generator_bus, self._ceiling_mw - self._output_mw)
            armed_mw = self._by_island(island, case.load_bus, self._armed_mw)
            is_over = surplus_mw > self._supply_mw(island) + NOISE_MW
            is_short = -surplus_mw > reserve_mw + armed_mw + NOISE_MW
            cannot_balance = (is_over | is_short)[island[case.link_ends]].any(axis=0) & (flow_mw > 0)
            # A feeder whose island has neither supply nor load left has nothing to follow.
            has_stopped = (held_mw > NOISE_MW) & (flow_mw <= NOISE_MW)
            blocked = np.flatnonzero(cannot_balance | has_stopped)
            if not len(blocked):
                return
            for link in blocked:
                self._link_out[link] = True
                self._sent_mw[[link, link + len(case.links)]] = 0
                name = case.links.id[link]
                lost_mw = held_mw[link] if has_stopped[link] else flow_mw[link]
                yield StepKind.LINK_BLOCKED, (name,), lost_mw, f"Link {name} blocks, at {lost_mw:,.1f} MW."

    def _flow_mw(self) -> Floats:
        """By link: what it sends, either way."""
        return self._sent_mw.reshape(2, -1).sum(axis=0)

    def _run_back(self, inside: Flags, surplus_mw: float) -> Iterator[Action]:
        """Units and negative loads give way, in proportion to their output."""
        units = inside[self._case.generator_bus]
        injecting = inside[self._case.load_bus] & (self._served_mw < 0)
        kept = max(1 - surplus_mw / (self._output_mw[units].sum() - self._served_mw[injecting].sum()), 0)
        self._output_mw[units] *= kept
        self._served_mw[injecting] *= kept
        yield self._in_island(StepKind.RUNBACK, inside, surplus_mw, "units run back by {} MW")

    def _make_up(self, inside: Flags, deficit_mw: float) -> Iterator[Action]:
        """From the reserves, and then by under-frequency shedding, each in proportion to what is left of it."""
        reserve_mw = (self._ceiling_mw - self._output_mw) * inside[self._case.generator_bus]
        armed_mw = self._armed_mw * inside[self._case.load_bus]
        if deficit_mw > reserve_mw.sum() + armed_mw.sum() + NOISE_MW:
            yield self._collapse(inside)
            return
        raised_mw = min(deficit_mw, reserve_mw.sum())
        if raised_mw > NOISE_MW:
            self._output_mw += _in_proportion(reserve_mw, raised_mw)
            yield self._in_island(StepKind.RESERVE, inside, raised_mw, "units pick up {} MW")
        short_mw = min(deficit_mw - raised_mw, armed_mw.sum())
        if short_mw > NOISE_MW:
            shed_mw = _in_proportion(armed_mw, short_mw)
            self._armed_mw -= shed_mw
            self._served_mw -= shed_mw
            self._connected_mw -= shed_mw
            kind = StepKind.UNDER_FREQUENCY_SHEDDING
            yield self._in_island(kind, inside, short_mw, "under-frequency relays shed {} MW")

    def _collapse(self, inside: Flags) -> Action:
        units = inside[self._case.generator_bus]
        loads = inside[self._case.load_bus]
        lost_mw = np.maximum(self._served_mw[loads], 0).sum()
        for by_unit in (self._available, self._output_mw, self._ceiling_mw):
            by_unit[units] = 0
        for by_load in (self._connected_mw, self._served_mw, self._armed_mw):
            by_load[loads] = 0
        return self._in_island(StepKind.COLLAPSE, inside, lost_mw, "supply collapses, and {} MW is lost")

    def _in_island(self, kind: StepKind, inside: Flags, mw: float, what: str) -> Action:
        first_bus = self._case.buses.id[inside.argmax()]
        if inside.all():
            place = "Across the system"
        elif inside.sum() == 1:
            place = f"At bus {first_bus}"
        else:
            place = f"In the island of bus {first_bus} ({inside.sum():,} buses)"
        return kind, (first_bus,), mw, f"{place}, {what.format(f'{mw:,.1f}')}."


def _in_proportion(room_mw: Floats, total_mw: float) -> Floats:
    """Shares a total as the units of an island do, with each one's room for its participation factor."""
    island = np.zeros(len(room_mw), dtype=np.int64)
    return shared_mw(0 * room_mw, np.maximum(room_mw, NOISE_MW), room_mw, island, np.array([total_mw]))


def _without_noise(mw: float) -> float:
    return float(mw) if mw > NOISE_MW else 0.0
