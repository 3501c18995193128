"""Adequa: composite (generation and transmission) power system reliability.

import adequa

result = adequa.run(adequa.load_case("rts79"), cov=0.02)
print(result.system.eens_mwh.value)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from adequa.analyses import registry as _registry
from adequa.version import __version__

if TYPE_CHECKING:
    from adequa.analyses.delivery import delivery_indices
    from adequa.api.writers import write_capacity_report, write_contingencies, write_report, write_tables
    from adequa.client import Client
    from adequa.formats.readers import load_case
    from adequa.formats.writers import write_case, write_template
    from adequa.model.case import Case
    from adequa.model.errors import InputError, ServerError, StudyError
    from adequa.result import Result
    from adequa.typed import *  # noqa: F403

# All are imported on first use, so that `adequa --help` does not wait for SciPy and gRPC.
_MODULES = {
    "analyses.delivery": "delivery_indices",
    "api.writers": "write_capacity_report write_contingencies write_report write_tables",
    "client": "Client",
    "model.case": "Case",
    "model.errors": "InputError ServerError StudyError",
    "formats.readers": "load_case",
    "formats.writers": "write_case write_template",
    "result": "Result",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
_ANALYSES = {_registry.function_name(name): name for name in _registry.names()}
__all__ = ["__version__", *_ANALYSES, *_HOMES]


def __getattr__(name: str) -> Any:
    if name in _ANALYSES:
        return import_module("adequa.api.functions").function_of(_ANALYSES[name])
    if name in _HOMES:
        return getattr(import_module(f"adequa.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'adequa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
