"""A quick proof that an hour sheds nothing in DC, where loads and renewables follow series of their own.

Each row of the period gets a dispatch with wide margins, once. In a state with only units out, the rest
keep their loading and make up the difference by their headroom; if no flow then comes near its rating,
the hour is sound. Single precision is enough for that, with a margin.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from adequa.evaluation.dc.dispatch import Grid, find_dispatch
from adequa.evaluation.dc.sources import Sources
from adequa.evaluation.shedding import Balance
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.period import Period
from adequa.model.states import StateBatch
from adequa.network import dc
from adequa.network.topologies import Topologies

_MOST_CELLS, _SLICE = 3e7, 1024
_PLANNED_LOADING, _PROVEN_LOADING = 0.88, 0.9999


@dataclass(frozen=True, eq=False)
class HourlyDispatch:
    """By row, but for the last four. Flows are shares of their ratings."""

    possible: Flags
    wanted_mw: Floats
    loading: Floats  # By source.
    varying_mw: Floats  # By unit that varies.
    load_flows: Floats
    varies: Flags  # By unit.
    to_sources: Floats  # Units by sources: their MW where they do not vary, and else 1.
    factors: Floats  # Sources by flows.
    in_dc: bool  # A branch that is out can then cut load off, whether or not any has a rating.

    def for_states(self, states: StateBatch) -> Callable[[Ints, Ints], Flags]:
        """Gives, for states by number and their rows, which are proved sound."""
        steady_mw = (states.available[:, ~self.varies] @ self.to_sources[~self.varies]).astype(np.float32)
        available = states.available[:, self.varies].astype(np.float32)
        varying = self.to_sources[self.varies].astype(np.float32)
        whole = (states.branch_out.sum(axis=1) == 0) | (not self.in_dc)
        whole &= True if states.load_out is None else ~states.load_out.any(axis=1)
        ones = np.ones(len(self.factors), dtype=np.float32)

        def proved(state: Ints, row: Ints) -> Flags:
            supply_mw = steady_mw[state] + (available[state] * self.varying_mw[row]) @ varying
            output_mw, wanted_mw = supply_mw * self.loading[row], self.wanted_mw[row]
            total_mw, usual_mw = supply_mw @ ones, output_mw @ ones
            raised = np.clip((wanted_mw - usual_mw) / np.maximum(total_mw - usual_mw, 1e-3), 0, 1)
            output_mw *= (np.minimum(wanted_mw / np.maximum(usual_mw, 1e-3), 1) - raised)[:, None]
            output_mw += supply_mw * raised[:, None]
            flows = output_mw @ self.factors
            flows += self.load_flows[row]
            within = np.abs(flows, out=flows).max(axis=1, initial=0) < _PROVEN_LOADING
            return within & (total_mw * _PROVEN_LOADING > wanted_mw) & whole[state] & self.possible[row]

        return lambda state, row: np.concatenate(
            [whole[:0], *(proved(state[at : at + _SLICE], row[at : at + _SLICE]) for at in range(0, len(row), _SLICE))]
        )


@lru_cache(maxsize=2)
def hourly_dispatch(period: Period, in_dc: bool) -> HourlyDispatch | None:
    """For the copper plate too. None where the tables would be too large, or the network is in parts."""
    case, rows = period.case, np.arange(len(period))
    try:
        intact = dc.intact(case)
    except dc.SingularNetworkError:
        return None
    if len(rows) * (len(case.watched.id) + len(case.generators)) > _MOST_CELLS or (in_dc and len(intact.islands) > 1):
        return None
    states, sources = period.at(StateBatch.intact(case, len(rows)), rows), Sources.of(case, False)
    balance, count = Balance.of(case, states), len(sources.bus)
    # Links stay idle, and negative loads are left out of the supply.
    supply_mw = np.asarray((states.available * case.generators.pmax_mw) @ case.generator_shares)[:, sources.bus]
    drawn_mw, wanted_mw = -(balance.load_mw @ case.load_shares), balance.load_mw.sum(axis=1)
    rated, output_mw = np.flatnonzero(np.isfinite(case.watched.limit_mw) & in_dc), supply_mw
    if in_dc:
        topologies = Topologies(intact, states.branch_out[:1] & False)
        most_mw = np.hstack([supply_mw, 0 * balance.link_mw])
        grid = Grid(topologies, 0 * rows, topologies.parts(0 * rows), sources, case.watched.limit_mw * _PLANNED_LOADING)
        start_mw = sources.start_mw(grid.parts, most_mw, wanted_mw[:, None])
        parts = np.array_split(rows, len(rows) // _SLICE + 1)
        output_mw = np.vstack(
            [
                find_dispatch(
                    grid.take(part), drawn_mw[part], most_mw[part], start_mw[part], rows[:0], np.zeros(0)
                ).output_mw
                for part in parts
            ]
        )
    limit_mw = np.maximum(case.watched.limit_mw[rated], 1e-6)
    varies = (states.available != 1).any(axis=0)
    to_sources = (case.generator_bus[:, None] == sources.bus) * np.where(varies, 1, case.generators.pmax_mw)[:, None]
    tables = (
        wanted_mw,
        output_mw[:, :count] / np.maximum(supply_mw, 1e-9),
        (states.available * case.generators.pmax_mw)[:, varies],
        intact.flows_mw(drawn_mw)[:, rated] / limit_mw,
    )
    factors = intact.ptdf(rated)[:, sources.bus].T / limit_mw
    single = [np.ascontiguousarray(table, dtype=np.float32) for table in (*tables, factors)]
    return HourlyDispatch(
        (states.branch_out.sum(axis=1) == 0) | (not in_dc),
        single[0],
        single[1],
        single[2],
        single[3],
        varies,
        to_sources,
        single[4],
        in_dc,
    )
