"""Adequa: composite (generation and transmission) power system reliability.

import adequa

result = adequa.run(adequa.load_case("rts79"), cov=0.02)
print(result.system.eens_mwh.value)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from adequa.version import __version__

if TYPE_CHECKING:
    from adequa.api.cascades import cascade
    from adequa.api.contingencies import contingencies
    from adequa.api.equivalents import (
        capacity_tables,
        contract_risk,
        delivery_indices,
        delivery_tables,
        equivalent,
        load_point_indices,
        screen,
    )
    from adequa.api.planning import accredit, compare, credit, margin
    from adequa.api.studies import clear_market, evaluate, inspect, outages, power_flow, rank, run
    from adequa.client import Client
    from adequa.formats.readers import load_case
    from adequa.formats.writers import write_case, write_template
    from adequa.model.case import Case
    from adequa.model.errors import InputError, ServerError, StudyError
    from adequa.presentation.capacity import write_capacity_report
    from adequa.presentation.contingencies import write_contingencies
    from adequa.presentation.exports import write_tables
    from adequa.presentation.page import write_report
    from adequa.result import Result

# Imported on first use, so that `adequa --help` does not wait for SciPy and gRPC.
_MODULES = {
    "api.contingencies": "contingencies",
    "api.cascades": "cascade",
    "api.equivalents": (
        "capacity_tables contract_risk delivery_indices delivery_tables equivalent load_point_indices screen"
    ),
    "api.planning": "accredit compare credit margin",
    "api.studies": "clear_market evaluate inspect outages power_flow rank run",
    "client": "Client",
    "model.case": "Case",
    "model.errors": "InputError ServerError StudyError",
    "formats.readers": "load_case",
    "formats.writers": "write_case write_template",
    "presentation.capacity": "write_capacity_report",
    "presentation.contingencies": "write_contingencies",
    "presentation.exports": "write_tables",
    "presentation.page": "write_report",
    "result": "Result",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = ["__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'adequa' has no attribute {name!r}")
    return getattr(import_module(f"adequa.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
