"""What is wrong in a state before anything is done, with generation following the load."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from adequa.evaluation.opf.check import Checked
from adequa.evaluation.opf.controls import Controls
from adequa.evaluation.opf.programme import Physics
from adequa.evaluation.shedding import Balance
from adequa.model.arrays import Floats, Texts
from adequa.model.case import Case
from adequa.model.outcome import LOSS_MW
from adequa.model.states import StateBatch
from adequa.network import dc
from adequa.network.islands import Islands, Parts
from adequa.network.powerflow import Settings


@dataclass(frozen=True)
class Violation:
    kind: str
    element: str = ""
    value: float = 0.0
    limit: float = 0.0
    unit: str = ""


def violations(case: Case, controls: Controls, physics: Physics, state: StateBatch) -> tuple[list[Violation], Floats]:
    """For one state. Also returns each unit's output."""
    islands = Islands.one_node(case) if physics is Physics.ONE_NODE else Islands.find(case, state.branch_out[0])
    balance, parts = Balance.of(case, state), Parts.of(islands.of_bus[None])
    supply_mw, load_mw = parts.sums(balance.supply_mw)[0], parts.sums(balance.load_mw, case.load_bus)[0]
    names = case.buses.id[islands.reference] if len(islands) > 1 else np.array([""], dtype=object)
    settings = Settings.of(case)
    capacity_mw = state.available * case.generators.pmax_mw
    demand_mw = state.demand_mw(case)
    unit_mw = settings.participation.following(capacity_mw, islands.of_bus[None], demand_mw)[0]
    import_limit_mw = np.minimum(controls.import_limit_mw, controls.stated_import_mw)
    found: list[Violation] = []
    if physics is Physics.AC:
        checked = Checked.of(case, controls, state, settings, most_steps=40)
        if checked.flow.converged[0]:
            unit_mw = checked.unit_mw[0]
            voltage = np.abs(checked.flow.voltage[0])
            (low, high) = case.buses.voltage_range
            lacking_mw = np.bincount(islands.of_bus, np.maximum(checked.short_mw[0], 0))
            load_mw = np.where(lacking_mw > LOSS_MW, supply_mw + lacking_mw, load_mw)
            found += _beyond("OVERLOAD", case.branches.id, checked.branch_mva[0], case.branches.limit_mw, "MVA")
            found += _beyond("LOW_VOLTAGE", case.buses.id, voltage, low * (voltage > 0), "pu", side=-1)
            found += _beyond("HIGH_VOLTAGE", case.buses.id, voltage, high, "pu")
            found += _beyond("IMPORT", controls.area_ids, checked.import_mw[0], import_limit_mw, "MW")
        else:
            found.append(Violation("NO_POWER_FLOW"))
    elif physics is Physics.DC:
        served = np.minimum(supply_mw / np.maximum(load_mw, 1e-12), 1)[islands.of_bus[case.load_bus]]
        net_mw = (
            unit_mw @ case.generator_shares - (demand_mw[0] * np.where(demand_mw[0] > 0, served, 1)) @ case.load_shares
        )
        try:
            flows_mw = dc.topology(case, state.branch_out[0]).flows_mw(net_mw[None])[0]
            found += _beyond("OVERLOAD", case.watched.id, np.abs(flows_mw), case.watched.limit_mw, "MW")
        except dc.SingularNetworkError:
            found.append(Violation("NO_POWER_FLOW"))
        import_mw = np.bincount(controls.area_of_bus, -net_mw)
        found += _beyond("IMPORT", controls.area_ids, import_mw, import_limit_mw, "MW")
    return [*_beyond("SHORTAGE", names, load_mw, supply_mw, "MW"), *found], unit_mw


def _beyond(kind: str, names: Texts, value: Floats, limit: Floats, unit: str, side: int = 1) -> Iterator[Violation]:
    for at in np.flatnonzero(side * (value - limit) > (1e-6 if unit == "pu" else LOSS_MW)):
        yield Violation(kind, names[at], value[at], limit[at], unit)
