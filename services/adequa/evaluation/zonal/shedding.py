"""The zonal evaluator: a state is summed by area, settled between the areas, and shared out among the loads."""

from dataclasses import replace

import numpy as np

from adequa.evaluation.controls import Controls
from adequa.evaluation.evaluator import Evaluator, Traits
from adequa.evaluation.shedding import Rule
from adequa.evaluation.zonal.exchange import Balances, SharedExchange
from adequa.evaluation.zonal.paths import TransferPaths
from adequa.model.arrays import Floats, Ints, selector
from adequa.model.case import Case
from adequa.model.outcome import CONSEQUENTIAL, ISLANDED, NOISE_MW, SHORTAGE, Outcome
from adequa.model.states import StateBatch
from adequa.network.islands import connected

# The step of the finite differences in `marginal_savings`.
_STEP_MW = 0.01


class ZonalShedding(Evaluator):
    def __init__(self, case: Case, rule: Rule, controls: Controls, sharing: type[SharedExchange]) -> None:
        self.case = case
        self.traits = Traits(curved=sharing.is_curved)
        self._area_of_bus = controls.area_of_bus
        self._areas = len(controls.area_ids)
        self._paths = TransferPaths(case, controls.area_ids, controls.area_of_bus)
        self._unit_area = controls.area_of_bus[case.generator_bus]
        load_area = controls.area_of_bus[case.load_bus]
        blocks, block_of_load = np.unique(np.column_stack([load_area, rule.cost]), axis=0, return_inverse=True)
        self._block_of_load = block_of_load.ravel()
        self._in_block = selector(self._block_of_load, len(blocks))
        self._load_in_area = selector(load_area, self._areas)
        self._unit_in_area = selector(self._unit_area, self._areas)
        block_rule = Rule(blocks[:, 1], rule.cost_unit)
        self._exchange = sharing(self._paths, blocks[:, 0].astype(np.int64), block_rule, controls.import_limit_mw)

    def evaluate(self, states: StateBatch) -> Outcome:
        balances = self._balances(states)
        settled = self._exchange.settle(balances)
        outcome = Outcome.empty(self.case, len(states))
        outcome.solved[:] = settled.solved
        outcome.failed[:] = settled.failed
        if len(rows := np.flatnonzero(settled.shed_mw.sum(axis=1) > NOISE_MW)):
            short = balances.take(rows)
            outcome.shed_mw[rows] = self._by_load(settled.shed_mw[rows], short, states.take(rows))
            for cause, mw in self._causes_mw(short, settled.shed_mw[rows]).items():
                outcome.causes_mw[rows, cause] = mw
            outcome.unit_price[rows] = settled.price[rows][:, self._unit_area]
        if states.load_out is not None:
            cut_off_mw = states.cut_off_mw(self.case) * ~settled.failed[:, None]
            outcome.shed_mw[:] += cut_off_mw
            outcome.causes_mw[:, [ISLANDED, CONSEQUENTIAL]] += cut_off_mw.sum(axis=1, keepdims=True)
        return outcome

    def marginal_savings(self, states: StateBatch) -> Floats:
        """Find the savings by finite differences, which is cheap since there are few areas and paths. A tie's saving is
        the sum of those in its two directions."""
        case = self.case
        paths = self._paths
        balances = self._balances(states)
        before = self._exchange.settle(balances)
        worth = np.array([np.ones(len(case.loads)), np.nan_to_num(case.loads.voll_per_mwh)])

        def saved_by(**change: Floats) -> Floats:
            after = self._exchange.settle(replace(balances, **change))
            saved_mw = (before.shed_mw - after.shed_mw) * ~(before.failed | after.failed)[:, None]
            saved = worth @ self._by_load(saved_mw, balances, states).T / _STEP_MW
            return np.where(np.abs(saved) > 1e-3 * worth.max(axis=1, initial=0)[:, None], saved, 0)

        ratings = len(case.monitored.id)
        saved = np.zeros((2, len(states), ratings + len(case.buses) + len(case.transfer_limits)))
        for area, step_mw in enumerate(_STEP_MW * np.eye(self._areas)):
            buses = ratings + np.flatnonzero(self._area_of_bus == area)
            saved[:, :, buses] = saved_by(supply_mw=balances.supply_mw + step_mw)[:, :, None]
        ratings_mw = paths.ratings_mw(states)
        limits_mw = states.transfer_limits_mw(case)
        in_service = paths.ties_in_service(states)
        for path, step_mw in enumerate(_STEP_MW * np.eye(len(paths))):
            ties = np.flatnonzero((paths.path_of_tie == path) & (paths.tie < len(case.branches)))
            by_path = saved_by(limit_mw=paths.within_limits(ratings_mw + step_mw, limits_mw))
            saved[:, :, paths.tie[ties]] += by_path[:, :, None] * in_service[:, ties]
        # A limit with a series gains only that hour's share of the step.
        share = np.ones(limits_mw.shape) if states.transfer_share is None else states.transfer_share
        for limit, step_mw in enumerate(_STEP_MW * np.eye(len(case.transfer_limits))):
            raised_mw = ratings_mw + _STEP_MW * paths.stands_in_for(limit)
            allowed_mw = paths.within_limits(raised_mw, limits_mw + share * step_mw)
            saved[:, :, ratings + len(case.buses) + limit] = saved_by(limit_mw=allowed_mw)
        return saved

    def _balances(self, states: StateBatch) -> Balances:
        demand_mw = states.connected_demand_mw(self.case)
        supply_mw = (states.available * self.case.generators.pmax_mw) @ self._unit_in_area
        if demand_mw.min(initial=0) < 0:
            supply_mw += np.maximum(-demand_mw, 0) @ self._load_in_area
            demand_mw = np.maximum(demand_mw, 0)
        limit_mw = self._paths.within_limits(self._paths.ratings_mw(states), states.transfer_limits_mw(self.case))
        return Balances(supply_mw, demand_mw @ self._in_block, limit_mw)

    def _by_load(self, block_mw: Floats, balances: Balances, states: StateBatch) -> Floats:
        """Share each block's MW among its loads, in proportion to their demand."""
        share = block_mw / np.maximum(balances.load_mw, 1e-12)
        return share[:, self._block_of_load] * np.maximum(states.connected_demand_mw(self.case), 0)

    def _causes_mw(self, balances: Balances, shed_mw: Floats) -> dict[int, Floats]:
        """Each state's shedding by cause, from its shedding by block."""
        island = self._islands(balances)
        lacking_mw = self._exchange.by_area(balances.load_mw) - balances.supply_mw
        island_lacks_mw = np.maximum(np.bincount(island.ravel(), lacking_mw.ravel()), 0)
        per_area_mw = island_lacks_mw / np.bincount(island.ravel())
        has_no_source = np.bincount(island.ravel(), balances.supply_mw.ravel()) < NOISE_MW
        total_mw = shed_mw.sum(axis=1)
        return {
            SHORTAGE: np.clip(lacking_mw.sum(axis=1), 0, total_mw),
            ISLANDED: np.minimum(per_area_mw[island].sum(axis=1), total_mw),
            CONSEQUENTIAL: (self._exchange.by_area(shed_mw) * has_no_source[island]).sum(axis=1),
        }

    def _islands(self, balances: Balances) -> Ints:
        """States by areas: a number for each group that paths still join, unique across the states."""
        state, path = np.nonzero(balances.limit_mw > 0)
        first = state * self._areas
        labels = connected(first + self._paths.start[path], first + self._paths.end[path], balances.supply_mw.size)
        return labels.reshape(balances.supply_mw.shape)
