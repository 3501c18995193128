"""What stores give and take in some states. The network model is the only judge of what can be delivered."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch
from adequa.model.tables import Loads

TOLERANCE_MW = 1e-5
# The step of a finite difference, where a model gives no exact slope.
_DIFFERENCE_STEP_MW = 1e-2
_MOST_NEWTON_STEPS = 12
# A state that no solver settles counts as shedding this much, so that its setting is never chosen.
_COST_OF_FAILURE = 1e12

# The harm of a setting of the stores is the shedding that it causes beyond the least possible. This function takes some
# states' numbers and the stores' MW in each. It returns each state's harm, and by store how fast that falls as the
# store moves back toward a harmless setting, or NaN where the slope is not known.
Harm = Callable[[Ints, Floats], tuple[Floats, Floats]]


@lru_cache(maxsize=2)
def _with_chargers(case: Case) -> Case:
    """The case with a load of 0 MW added for each store, after the other loads, to stand for its charging."""
    units = case.generators.take(case.generators.stores)
    chargers = [
        {"id": f"charging:{name}", "bus": bus, "pd_mw": 0.0} for name, bus in zip(units.id, units.bus, strict=True)
    ]
    return replace(case, loads=Loads.from_rows([*case.loads.rows(), *chargers]))


class StoreDispatch:
    """Tables are states by stores. An `order` ranks each state's stores, the first to be used first."""

    def __init__(self, system: StudiedSystem, evaluator: Evaluator) -> None:
        self._system = system
        self._case = system.case
        self._evaluator = evaluator
        self._cost = system.rule.cost
        self._stores = np.flatnonzero(system.case.generators.stores)
        self.solves = 0

    @cached_property
    def _charging_system(self) -> StudiedSystem:
        return replace(self._system, case=_with_chargers(self._case))

    @cached_property
    def _charging(self) -> Evaluator:
        return new_evaluator(self._charging_system)

    @cached_property
    def _price_of_a_shed_mw(self) -> float:
        """The cost of shedding one MW, which converts prices to MW. It is NaN unless every load and charger has the
        same cost, and the model's prices are exact."""
        if not self._evaluator.traits.exact_prices:
            return np.nan
        rule = self._charging_system.rule
        return rule.cost_unit if (rule.cost == 1).all() else np.nan

    def _relief_per_mw(self, outcome: Outcome) -> Floats:
        """The MW of shedding that one more MW at each store's bus would save."""
        relief = outcome.unit_price[:, self._stores] / self._price_of_a_shed_mw
        return np.where(outcome.de_energised[:, None], np.nan, relief)

    def with_output(self, states: StateBatch, output_mw: Floats) -> StateBatch:
        available = states.available.copy()
        size_mw = self._case.generators.pmax_mw[self._stores]
        available[:, self._stores] = np.maximum(output_mw, 0) / np.maximum(size_mw, 1e-12)
        return replace(states, available=available)

    def _evaluate(self, evaluator: Evaluator, states: StateBatch) -> Outcome:
        outcome = evaluator.evaluate(states)
        self.solves += int(outcome.solved.sum())
        return outcome

    def discharge(
        self, states: StateBatch, most_mw: Floats, order: Ints, idle_mw: Floats, shortage_mw: Floats
    ) -> tuple[Floats, Outcome]:
        """Find the least output of the stores that brings the shedding as low as it can go, and return it with the
        outcome. Output that is not needed is withdrawn first from the stores last in the order. With the stores idle
        the states shed `idle_mw`, and `shortage_mw` of that would be shed on a copper plate."""

        def outcome_of(rows: Ints, output_mw: Floats) -> Outcome:
            return self._evaluate(self._evaluator, self.with_output(states.take(rows), output_mw))

        # Where generation alone is short, every MW that is given is needed, and most often it is enough.
        lacks_generation = idle_mw - shortage_mw < TOLERANCE_MW
        output_mw = np.where(lacks_generation[:, None], _allocated_in_order(idle_mw, most_mw, order), most_mw)
        best = outcome_of(np.arange(len(states)), output_mw)
        is_enough = lacks_generation & (best.shed_mw.sum(axis=1) - best.shortage_mw < TOLERANCE_MW)
        doubtful = np.flatnonzero(~is_enough & ~best.failed)
        held_back = doubtful[(output_mw < most_mw)[doubtful].any(axis=1)]
        if len(held_back):
            output_mw[held_back] = most_mw[held_back]
            best.put(held_back, outcome_of(held_back, most_mw[held_back]))

        # A store at a bus where one more MW would still help has none to spare.
        needed_mw = most_mw * (best.unit_price[:, self._stores] > 1e-6)
        doubtful = doubtful[(needed_mw < most_mw)[doubtful].any(axis=1)]
        if len(doubtful):
            least = _shedding_cost(best, self._cost)[doubtful] * (1 + 1e-10)

            def harm(rows: Ints, tried_mw: Floats) -> tuple[Floats, Floats]:
                tried = outcome_of(doubtful[rows], tried_mw)
                return _shedding_cost(tried, self._cost) - least[rows], self._relief_per_mw(tried)

            output_mw[doubtful] = needed_mw[doubtful]
            with_needed_only = outcome_of(doubtful, output_mw[doubtful])
            harmed = np.flatnonzero(_shedding_cost(with_needed_only, self._cost) - least > TOLERANCE_MW)
            best.put(doubtful, with_needed_only)
            if len(rows := doubtful[harmed]):
                output_mw[rows] = _furthest_without_harm(
                    lambda own, mw: harm(harmed[own], mw), most_mw[rows], needed_mw[rows], order[rows, ::-1]
                )
                best.put(rows, outcome_of(rows, output_mw[rows]))
        best.shed_mw[best.shed_mw.sum(axis=1) <= 10 * TOLERANCE_MW] = 0
        return output_mw, best

    def charge(self, states: StateBatch, shed_mw: Floats, most_mw: Floats, order: Ints) -> Floats:
        """Find the most that the stores can charge without shedding any load that is now served. The spare generation
        is offered to all of them together, and if the network cannot deliver that, to each in turn."""
        case = self._case
        served_mw = states.connected_demand_mw(case) - (shed_mw - states.cut_off_mw(case))
        spare_mw = np.maximum(states.available @ case.generators.pmax_mw - served_mw.sum(axis=1), 0)
        most_mw = np.minimum(most_mw, spare_mw[:, None])
        # What was served may be just out of reach in a second solve.
        rounding_mw = min(self._evaluator.traits.resolution_mw, _DIFFERENCE_STEP_MW)
        served_mw = np.where(shed_mw > 0, np.maximum(served_mw - rounding_mw, 0), served_mw)
        only_mvar = np.hstack([states.without_cut_loads(case).only_demand_mvar(case), np.zeros(most_mw.shape)])
        serving = replace(states, load_out=None, load_scale=np.ones(len(states)), only_mvar=only_mvar)

        def harm(rows: Ints, charge_mw: Floats) -> tuple[Floats, Floats]:
            charging = replace(serving.take(rows), load_mw=np.hstack([served_mw[rows], charge_mw]))
            tried = self._evaluate(self._charging, charging)
            # At worst a charger is itself shed.
            return _shedding_cost(tried, np.ones(only_mvar.shape[1])), np.minimum(self._relief_per_mw(tried), 1)

        charge_mw = _allocated_in_order(spare_mw, most_mw, order)
        rows = np.flatnonzero(charge_mw.sum(axis=1) > 0)
        rows = rows[harm(rows, charge_mw[rows])[0] > TOLERANCE_MW]
        if len(rows):
            idle_mw = np.zeros(most_mw[rows].shape)
            charge_mw[rows] = _furthest_without_harm(
                lambda own, mw: harm(rows[own], mw), idle_mw, most_mw[rows], order[rows]
            )
        return charge_mw


def _shedding_cost(outcome: Outcome, cost: Floats) -> Floats:
    return np.where(outcome.failed, _COST_OF_FAILURE, outcome.shed_mw @ cost)


def _allocated_in_order(wanted_mw: Floats, most_mw: Floats, order: Ints) -> Floats:
    """Allocate each state's `wanted_mw` among the stores, filling each up to `most_mw` before the next in the order."""
    ranked_mw = np.take_along_axis(most_mw, order, axis=1)
    before_mw = np.cumsum(ranked_mw, axis=1) - ranked_mw
    taken_mw = np.zeros(most_mw.shape)
    np.put_along_axis(taken_mw, order, np.clip(wanted_mw[:, None] - before_mw, 0, ranked_mw), axis=1)
    return taken_mw


def _furthest_without_harm(harm: Harm, harmless_mw: Floats, aim_mw: Floats, order: Ints) -> Floats:
    """Move each store in turn from a harmless setting toward its aim, as far as stays harmless. The harm is convex and
    piecewise linear, so Newton's method from the harmful side ends exactly, where a root-finder that brackets would
    crawl along the stretch of no harm."""
    setting_mw = harmless_mw.copy()
    every = np.arange(len(order))
    for store in order.T:
        rows = np.flatnonzero(aim_mw[every, store] != harmless_mw[every, store])
        tried_mw = aim_mw[rows, store[rows]]
        for _ in range(_MOST_NEWTON_STEPS):
            if not len(rows):
                break
            tried = setting_mw[rows]
            tried[np.arange(len(rows)), store[rows]] = tried_mw
            here, slopes = harm(rows, tried)
            is_harmless = here <= TOLERANCE_MW
            setting_mw[rows[is_harmless]] = tried[is_harmless]
            slope = slopes[np.arange(len(rows)), store[rows]]
            rows, tried, tried_mw, here, slope = (part[~is_harmless] for part in (rows, tried, tried_mw, here, slope))
            back_mw = harmless_mw[rows, store[rows]] - tried_mw
            if len(unknown := np.flatnonzero(np.isnan(slope))):
                step_mw = np.clip(back_mw[unknown], -_DIFFERENCE_STEP_MW, _DIFFERENCE_STEP_MW)
                tried[unknown, store[rows[unknown]]] += step_mw
                slope[unknown] = (here[unknown] - harm(rows[unknown], tried[unknown])[0]) / np.abs(step_mw)
            newton_step_mw = here / np.maximum(slope, 1e-10)
            going = newton_step_mw < np.abs(back_mw) - TOLERANCE_MW
            rows = rows[going]
            tried_mw = (tried_mw + np.sign(back_mw) * newton_step_mw)[going]
    return setting_mw
