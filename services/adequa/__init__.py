"""Adequa: composite (generation and transmission) power system reliability.

import adequa

result = adequa.run(adequa.load_case("rts79"), cov=0.02)
print(result.system.eens_mwh.value)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from adequa.version import __version__

if TYPE_CHECKING:
    from adequa.api import clear_market, evaluate, inspect, power_flow, run
    from adequa.client import Client
    from adequa.model.case import Case
    from adequa.model.errors import InputError, ServerError, StudyError
    from adequa.network.readers import load_case
    from adequa.network.writers import write_case
    from adequa.result import Result

__all__ = [
    "Case",
    "Client",
    "InputError",
    "Result",
    "ServerError",
    "StudyError",
    "__version__",
    "clear_market",
    "evaluate",
    "inspect",
    "load_case",
    "power_flow",
    "run",
    "write_case",
]

# Imported on first use, so that `adequa --help` does not wait for SciPy and gRPC.
_HOMES = {
    "Case": "model.case",
    "Client": "client",
    "InputError": "model.errors",
    "Result": "result",
    "ServerError": "model.errors",
    "StudyError": "model.errors",
    "clear_market": "api",
    "evaluate": "api",
    "power_flow": "api",
    "inspect": "api",
    "load_case": "network.readers",
    "run": "api",
    "write_case": "network.writers",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'adequa' has no attribute {name!r}")
    return getattr(import_module(f"adequa.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
