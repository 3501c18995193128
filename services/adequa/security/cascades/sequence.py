"""One cascade, as a sequence of steady states: trips and rebalancing in turn, until the operators act."""

from collections.abc import Iterator

import numpy as np

from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.solvers import SolverError
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Flags, Floats
from adequa.model.errors import some
from adequa.model.outcome import NOISE_MW
from adequa.model.states import StateBatch
from adequa.network.dc import link_injections
from adequa.security.cascades.balance import Action, Balance
from adequa.security.cascades.operating_point import Dispatcher, OperatingPoint
from adequa.security.cascades.protection import Protection
from adequa.security.cascades.steps import Step, StepKind

# Relays whose times differ by less than this share trip together, as those of twin circuits do.
_SAME_TIME = 1e-7


class Simulator:
    """Its evaluator may learn from what it sees, so each job makes a new one."""

    def __init__(self, system: StudiedSystem, protection: Protection, operator_delay_s: float) -> None:
        self.case = system.case
        self.protection = protection
        self.operator_delay_s = operator_delay_s
        self.dispatcher = Dispatcher(system.case)
        self.operators = new_evaluator(system)
        self.by_link = link_injections(system.case).T.tocsr()

    def steps(self, point: OperatingPoint, after: StateBatch, defective: Flags) -> list[Step]:
        """`after` is the state that the event leaves, and `defective` marks the branches with a hidden failure.
        The last step's `shed_mw` is the blackout's size. Raises SolverError or SingularNetworkError."""
        return _Sequence(self, point, after, defective).run()


class _Sequence:
    def __init__(self, simulator: Simulator, point: OperatingPoint, after: StateBatch, defective: Flags) -> None:
        self._simulator = simulator
        self._case = simulator.case
        self._flows = simulator.dispatcher.flows
        self._point = point
        self._after = after
        self._defective = defective
        self._balance = Balance(self._case, simulator.protection, simulator.by_link, point, after)
        self._branch_out = point.state.branch_out[0].copy()
        self._islands = int(self._flows.islands(self._branch_out).max()) + 1
        self._travel = np.zeros(len(self._case.branches))  # By relay: the share of the way to a trip.
        self._time_s = 0.0
        self._steps: list[Step] = []

    def run(self) -> list[Step]:
        self._tell_prior_shedding()
        self._record(self._event())
        while self._time_s < self._simulator.operator_delay_s:
            island = self._flows.islands(self._branch_out)
            self._record(self._separation(int(island.max()) + 1))
            self._record(self._balance.restore(island))
            flow_mw = self._flows.flow_mw(
                self._branch_out, self._balance.injection_mw(), self._balance.energised(island)
            )
            self._record(self._next_trips(flow_mw))
        self._call_operators()
        return self._steps

    def _record(self, actions: Iterator[Action]) -> None:
        for kind, elements, mw, description in actions:
            self._steps.append(Step(self._time_s, kind, elements, float(mw), self._balance.shed_mw, description))

    def _tell_prior_shedding(self) -> None:
        demand_mw = self._point.state.demand_mw(self._case)[0]
        short_mw = float((demand_mw - self._point.served_mw)[demand_mw > 0].sum())
        if short_mw > NOISE_MW:
            description = f"Even before the event, {short_mw:,.1f} MW cannot be served."
            self._steps.append(Step(0.0, StepKind.PRIOR_SHEDDING, (), short_mw, short_mw, description))

    def _event(self) -> Iterator[Action]:
        case = self._case
        before = self._point.state
        struck = self._after.out(case)[0] & ~before.out(case)[0]
        struck[: len(case.generators)] = self._after.available[0] < before.available[0]
        names = tuple(case.element_names[struck])
        description = f"The event takes out {some(names) or 'nothing that was in service'}."
        yield StepKind.EVENT, names, 0.0, description
        yield from self._open(self._after.branch_out[0])

    def _separation(self, islands: int) -> Iterator[Action]:
        if islands > self._islands:
            self._islands = islands
            yield StepKind.SEPARATION, (), 0.0, f"The network is now in {islands:,} islands."

    def _next_trips(self, flow_mw: Floats) -> Iterator[Action]:
        """Moves time on to the first relay's trip, or to the operators. A relay below its pickup resets."""
        protection = self._simulator.protection
        speed = protection.travel_per_s(flow_mw)
        running = speed > 0
        wait_s = np.divide(1 - self._travel, speed, out=np.full(len(speed), np.inf), where=running)
        first_s = float(wait_s.min(initial=np.inf))
        if self._time_s + first_s >= self._simulator.operator_delay_s:
            self._time_s = self._simulator.operator_delay_s
            return
        self._time_s += first_s
        self._travel = np.where(running, self._travel + speed * first_s, 0)
        trips = wait_s <= first_s * (1 + _SAME_TIME)
        for branch in np.flatnonzero(trips):
            name = self._case.branches.id[branch]
            mw = abs(flow_mw[branch])
            description = f"{name} trips at {mw:,.1f} MW; its relay picks up at {protection.pickup_mw[branch]:,.1f} MW."
            yield StepKind.OVERLOAD_TRIP, (name,), mw, description
        yield from self._open(trips)

    def _open(self, branches: Flags) -> Iterator[Action]:
        """With their followers. Each exposes the branches at its ends, and those that are defective trip at once."""
        case = self._case
        follower, leader = np.array(case.followers) - len(case.generators)
        opening = branches & ~self._branch_out
        while opening.any():
            opening[follower[follower >= 0]] |= opening[leader[follower >= 0]]
            opening &= ~self._branch_out
            self._branch_out |= opening
            exposed = np.zeros(len(case.buses), dtype=bool)
            exposed[case.from_bus[opening]] = True
            exposed[case.to_bus[opening]] = True
            opening = (exposed[case.from_bus] | exposed[case.to_bus]) & self._defective & ~self._branch_out
            for name in case.branches.id[opening]:
                yield StepKind.HIDDEN_FAILURE, (name,), 0.0, f"{name} is exposed, and trips by a hidden failure."

    def _call_operators(self) -> None:
        outcome = self._simulator.operators.evaluate(self._balance.left_to_operators(self._branch_out))
        if outcome.failed[0]:
            raise SolverError("no solver could settle the state that the operators meet")
        mw = float(outcome.shed_mw.sum())
        what = f"shed {mw:,.1f} MW" if mw else "need shed nothing"
        description = f"The operators bring every flow within its rating, and {what}."
        self._steps.append(Step(self._time_s, StepKind.OPERATORS, (), mw, self._balance.tripped_mw + mw, description))
