"""What happens in one state, as tables or as JSON."""

from collections.abc import Iterable

from adequa.cli.tables import show_table
from adequa.cli.terminal import show
from adequa.presentation.figures import number
from adequa.v1.evaluation_service_pb2 import Clearing
from adequa.v1.network_service_pb2 import SolvePowerFlowResponse
from adequa.v1.state_pb2 import ACTION_KIND_SHED_LOAD, BindingLimit, Outcome
from adequa.wire.options import word
from adequa.wire.printing import to_json

_DARK = "No shedding gives a feasible point, so part of the network is de-energised."


def _show_limits(limits: Iterable[BindingLimit], multiplier: str) -> None:
    rows = [(limit.branch, f"{limit.flow_mw:,.1f}", number(limit.multiplier)) for limit in limits]
    show_table(("Binding branch", "Flow", multiplier), rows)


def print_outcome(outcome: Outcome, as_json: bool) -> None:
    if as_json:
        print(to_json(outcome))
        return
    causes = outcome.causes
    shares = {
        "short of generation": causes.generation_mw,
        "islanded": causes.islanding_mw,
        "network limits": causes.network_mw,
    }
    why = ", ".join(f"{mw:,.3f} MW {cause}" for cause, mw in shares.items() if mw)
    show(f"{outcome.shed_mw:,.3f} MW is shed: {why}." if why else "No load is shed.", *[_DARK] * outcome.de_energised)
    violations = [
        (word(one, "kind").replace("-", " "), one.element, one.unit)
        + ((number(one.value), number(one.limit)) if one.unit else ())
        for one in outcome.violations
    ]
    show_table(("Before any action", "At", "Unit", "Value", "Limit"), violations, 3)
    actions = [
        (word(act, "kind").replace("-", " "), act.element, act.unit)
        + ((number(act.setting - act.amount), number(round(act.setting, 6))) if act.unit else ())
        for act in outcome.actions
        if act.kind != ACTION_KIND_SHED_LOAD
    ]
    show_table(("Action", "At", "Unit", "From", "To"), actions, 3)
    worst_first = sorted(outcome.buses, key=lambda bus: -bus.shed_mw)
    show_table(("Bus", "Shed MW"), [(bus.bus, f"{bus.shed_mw:,.3f}") for bus in worst_first if bus.shed_mw])
    _show_limits(outcome.binding_limits, "Multiplier")


def print_clearing(clearing: Clearing, as_json: bool) -> None:
    if as_json:
        print(to_json(clearing))
        return
    rent = clearing.congestion_rent_per_h
    shed_mw = clearing.shed_mw
    show(f"Cost {clearing.cost_per_h:,.2f} $/h, congestion rent {rent:,.2f} $/h, {shed_mw:,.3f} MW shed.")
    show(*[_DARK] * clearing.de_energised)
    for heading, awards in [("Generator", clearing.generators), ("Bid", clearing.bids)]:
        show_table((heading, "MW"), [(award.id, f"{award.mw:,.2f}") for award in awards])
    prices = [(bus.bus, f"{bus.price_per_mwh:,.2f}", f"{bus.shed_mw:,.3f}") for bus in clearing.buses]
    show_table(("Bus", "$/MWh", "Shed MW"), prices)
    _show_limits(clearing.congestion, "$/MWh")


def print_power_flow(flow: SolvePowerFlowResponse, as_json: bool) -> None:
    if as_json:
        print(to_json(flow))
    elif flow.converged:
        show(f"Converged, with {flow.losses_mw:,.2f} MW of losses. --json adds the units' outputs and the flows.")
        voltages = [(bus.bus, f"{bus.vm_pu:.4f}", f"{bus.va_deg:.3f}") for bus in flow.buses]
        show_table(("Bus", "Voltage pu", "Angle deg"), voltages)
