"""What the answers about one state share."""

from collections.abc import Iterable

from adequa.presentation.blocks import Table
from adequa.presentation.figures import number
from adequa.v1.state_pb2 import BindingLimit

DE_ENERGISED = "No shedding gives a feasible point, so part of the network is de-energised."


def binding_table(limits: Iterable[BindingLimit], multiplier: str) -> Table:
    rows = [(limit.branch, f"{limit.flow_mw:,.1f}", number(limit.multiplier)) for limit in limits]
    return Table(("Binding branch", "Flow", multiplier), rows, title="Binding limits")
