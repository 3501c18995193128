"""What is wrong in a state before anything is done, with generation following the load."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from adequa.evaluation.ac.before_actions import Checked
from adequa.evaluation.controls import Controls
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Floats, Texts
from adequa.model.outcome import LOSS_MW
from adequa.model.states import StateBatch
from adequa.network import dc
from adequa.network.balancer import Balancer
from adequa.network.islands import Islands
from adequa.network.powerflow import SetPoints


@dataclass(frozen=True)
class Violation:
    kind: str
    element: str = ""
    value: float = 0.0
    limit: float = 0.0
    unit: str = ""


def violations(system: StudiedSystem, state: StateBatch) -> tuple[list[Violation], Floats]:
    """List the violations in one state, which must have no load cut off. Also returns each unit's output before any
    action."""
    case = system.case
    islands = Islands.find(case, state.branch_out[0]) if system.has_flows else Islands.one_node(case)
    if not system.has_flows:
        state = replace(state, link_out=np.ones((1, len(case.links)), dtype=bool))
    balancer = Balancer(case, state).balanced(islands.of_bus)
    unit_mw = balancer.unit_mw()
    load_island = islands.of_bus[case.load_bus]
    load_mw = np.bincount(load_island, np.maximum(balancer.demand_mw, 0), len(islands))
    supply_mw = load_mw - np.bincount(load_island, balancer.unserved_mw(), len(islands))
    found: list[Violation] = []
    if system.model.is_ac:
        checked = Checked.of(case, system.controls, state, SetPoints.of(case))
        found += _in_ac(system, checked)
        if checked.flow.converged[0]:
            unit_mw = checked.unit_mw[0]
            # The losses can make an island short too, or shorter.
            lacking_mw = np.bincount(islands.of_bus, np.maximum(checked.short_mw[0], 0))
            load_mw = np.where(lacking_mw > LOSS_MW, supply_mw + lacking_mw, load_mw)
    elif system.has_flows:
        found += _in_dc(system, state, balancer)
    names = case.buses.id[islands.reference] if len(islands) > 1 else np.array([""], dtype=object)
    return [*_beyond("SHORTAGE", names, load_mw, supply_mw, "MW"), *found], unit_mw


def _in_ac(system: StudiedSystem, checked: Checked) -> Iterator[Violation]:
    case = system.case
    if not checked.flow.converged[0]:
        yield Violation("NO_POWER_FLOW")
        return
    voltage = np.abs(checked.flow.voltage[0])
    low, high = case.buses.voltage_range
    yield from _beyond("OVERLOAD", case.branches.id, checked.branch_mva[0], case.branches.limit_mw, "MVA")
    yield from _beyond("LOW_VOLTAGE", case.buses.id, voltage, low * (voltage > 0), "pu", side=-1)
    yield from _beyond("HIGH_VOLTAGE", case.buses.id, voltage, high, "pu")
    yield from _imports(system.controls, checked.import_mw[0])


def _in_dc(system: StudiedSystem, state: StateBatch, balancer: Balancer) -> Iterator[Violation]:
    case = system.case
    own_mw = balancer.unit_mw() @ case.generator_shares - balancer.served_mw() @ case.load_shares
    by_links_mw = balancer.link_injections_mva().real
    injection_mw = own_mw + np.bincount(case.link_ends.ravel(), by_links_mw.ravel(), len(case.buses))
    try:
        flows_mw = dc.topology(case, state.branch_out[0]).flows_mw(injection_mw[None])[0]
        yield from _beyond("OVERLOAD", case.monitored.id, np.abs(flows_mw), case.monitored.limit_mw, "MW")
    except dc.SingularNetworkError:
        yield Violation("NO_POWER_FLOW")
    yield from _imports(system.controls, np.bincount(system.controls.area_of_bus, -own_mw))


def _imports(controls: Controls, import_mw: Floats) -> Iterator[Violation]:
    limit_mw = np.minimum(controls.import_limit_mw, controls.stated_import_mw)
    return _beyond("IMPORT", controls.area_ids, import_mw, limit_mw, "MW")


def _beyond(kind: str, names: Texts, value: Floats, limit: Floats, unit: str, side: int = 1) -> Iterator[Violation]:
    for at in np.flatnonzero(side * (value - limit) > (1e-6 if unit == "pu" else LOSS_MW)):
        yield Violation(kind, names[at], value[at], limit[at], unit)
