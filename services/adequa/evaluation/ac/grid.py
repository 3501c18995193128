"""What every AC model of the network has: each bus's balance of MW and MVAr, with its units, loads and shunts."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from adequa.evaluation.ac.algebra import Forms, Formulation, Instance, Optimum, Site, Stage
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.controls import Controls
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case

# A smaller multiplier is rounding.
_LEAST_PRICE = 1e-5


@dataclass(frozen=True, eq=False)
class Served:
    """The load that is served, in parts: first what each load takes at its own bus, and then what is transferred to
    other buses."""

    pu: Forms
    bus: Ints
    load: Ints


@dataclass(frozen=True, eq=False)
class BranchControl:
    """One kind of control, with a column for each branch that has it. A column may hold a function of the setting, such
    as 1 / ratio for a tap, and `setting_of` converts it back to the case's own unit."""

    block: Forms
    before: Floats
    setting_of: Callable[[Floats], Floats]


class Grid(ABC):
    """A subclass makes the voltages and the branches. Everything is per unit."""

    # By bus: the variables for the voltage's magnitude and angle. They are |V|² and Im V in the exact model, and |V|
    # and the angle itself in the linearised one. Either way, the second is 0 at a reference bus.
    magnitude_variable: Forms
    angle_variable: Forms
    voltage_states: Forms  # Complex: the two columns that a bus's balances determine.
    # By branch: the complex power into each end.
    at_from: Forms
    at_to: Forms
    # Columns that have a rating as their bound, and the branch of each.
    loading: Forms
    rated: Ints
    tap: BranchControl
    shift: BranchControl
    reactance: BranchControl

    def __init__(self, case: Case, controls: Controls, formulation: Formulation) -> None:
        self._case = case
        self._controls = controls
        self._formulation = formulation
        self._buses = np.arange(len(case.buses))
        # Blocks of columns, each with the buses or branches that own them. While its bus is dead or its branch is out,
        # such a column is fixed at 0 and its equation is dropped.
        self._of_buses: list[tuple[Forms, Ints]] = []
        self._of_branches: list[tuple[Forms, Ints]] = []
        self._fictitious: list[tuple[Forms, Ints]] = []
        self._add_voltages()
        self._add_branches()

    @abstractmethod
    def _add_voltages(self) -> None: ...

    @abstractmethod
    def _add_branches(self) -> None: ...

    @abstractmethod
    def to_magnitude_variable(self, voltage_pu: Floats) -> Floats: ...

    @abstractmethod
    def to_voltage_pu(self, magnitude_variable: Floats) -> Floats: ...

    @abstractmethod
    def _times_square(self, forms: Forms, bus: Ints) -> Forms:
        """Multiply each form by the squared voltage magnitude at its bus."""

    @abstractmethod
    def _drawn(self, served: Served) -> Forms:
        """The MW that each part takes at its bus's voltage."""

    @abstractmethod
    def rotated_to_references(self, x: Floats, reference: Ints) -> Floats:
        """Rotate the points x, as states by columns, so that each island's reference bus has an angle of 0."""

    def add_balances(self, generation: Forms, served: Served) -> None:
        case = self._case
        formulation = self._formulation
        buses = len(case.buses)
        # Reactive power can come from a bus's units, or from the converter of a link that feeds its island.
        self.unit_buses = np.unique(np.append(case.generator_bus, case.link_ends))
        self.reactive = formulation.columns(len(self.unit_buses), Site(Stage.CONTROL, self.unit_buses))
        self._reactive_load_buses = np.unique(case.load_bus[case.loads.only_mvar != 0])
        self._reactive_load = formulation.columns(len(self._reactive_load_buses), Site(Stage.GIVEN))
        supplied = generation + 1j * self.reactive.into(self.unit_buses, buses)
        loads = (self._drawn(served) * (1 + 1j * case.loads.mvar_per_mw[served.load])).into(served.bus, buses)
        loads += 1j * self._reactive_load.into(self._reactive_load_buses, buses)
        shunts = self._into_shunts()
        branches = self.at_from.into(case.from_bus, buses) + self.at_to.into(case.to_bus, buses)
        self.losses = (branches + shunts).real.total()
        mw_in, mw_out, mvar_in, mvar_out = (self._add_fictitious(Site(Stage.FICTITIOUS, self._buses)) for _ in range(4))
        self.slack = mw_in
        fictitious = mw_in - mw_out + 1j * (mvar_in - mvar_out)
        first_row = len(formulation.state)
        formulation.require_zero(supplied - loads - shunts - branches + fictitious, self.voltage_states)
        self.balance_rows = first_row + self._buses
        self.fictitious = np.concatenate([block.column for block, _ in self._fictitious])
        self.fictitious_bus = np.concatenate([bus for _, bus in self._fictitious])

    def _add_fictitious(self, site: Site) -> Forms:
        """Add elastic variables, which make any state feasible at a high cost. They are fixed at 0 until a solver frees
        them."""
        block = self._formulation.columns(np.size(site.bus), site, 0, 0)
        self._fictitious.append((block, np.asarray(site.bus)))
        return block

    def _into_shunts(self) -> Forms:
        case = self._case
        switched = self._controls.shunts
        fixed = (case.shunts.gs_mw - 1j * case.shunts.bs_mvar) / case.base_mva
        fixed.imag[switched.rows] = 0
        low, high, setting = np.array([switched.low, switched.high, switched.setting]) / case.base_mva
        bus = case.shunt_bus[switched.rows]
        self.susceptance = self._formulation.columns(len(bus), Site(Stage.CONTROL, bus), low, high, setting)
        into_fixed = self._times_square(Forms.constant(fixed, len(fixed)), case.shunt_bus)
        into_switched = -1j * self._times_square(self.susceptance, bus)
        return into_fixed.into(case.shunt_bus, len(case.buses)) + into_switched.into(bus, len(case.buses))

    def _site_in(self, branches: Ints, stage: Stage) -> Site:
        return Site(stage, self._case.from_bus[branches], self._case.to_bus[branches], branches)

    def restrict(self, problems: Instance, states: OperatingRanges, dead: Flags) -> None:
        """Apply each state's outages, reference buses and reactive ranges to its problem, in place."""
        case = self._case
        branch_out = states.branch_out | dead[:, case.from_bus] | dead[:, case.to_bus]
        for blocks, is_off in [(self._of_buses, dead), (self._of_branches, branch_out)]:
            for block, owner in blocks:
                problems.bound(block.column, 0, where=is_off[:, owner])
                problems.holds[:, self._formulation.rows_of(block.column)] = ~is_off[:, owner]
        problems.bound(self.angle_variable.column, 0, where=problems.reference == self._buses)
        problems.bound(self.reactive.column, *np.where(dead, 0, [states.q_min, states.q_max])[:, :, self.unit_buses])
        problems.bound(self._reactive_load.column, (states.only_reactive * ~dead)[:, self._reactive_load_buses])

    def bus_reactive(self, x: Floats) -> Floats:
        by_bus = np.zeros((*x.shape[:-1], len(self._buses)))
        by_bus[..., self.unit_buses] = x[..., self.reactive.column]
        return by_bus

    def multiplier(self, optimum: Optimum) -> Floats:
        """The Lagrange multiplier of each branch's rating, with the sign of the flow."""
        price = np.bincount(self.rated, np.abs(optimum.reduced_cost[self.loading.column]), len(self._case.branches))
        return np.copysign(price, self.at_from.at(optimum.x).real) * (price > _LEAST_PRICE)
