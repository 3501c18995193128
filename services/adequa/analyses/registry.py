"""Every analysis, found by the names of this package's modules.

Names and summaries are had without importing those, so that `adequa --help` does not wait for the engine.
"""

import ast
import pkgutil
import tokenize
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adequa.model.errors import InputError, Problem

if TYPE_CHECKING:
    from adequa.analyses.declaration import Analysis

_FOLDER = Path(__file__).parent
_NOT_ANALYSES = {"declaration", "invocation", "registry", "shapes"}
# An analysis's function is named like its module, but for these, which were released with two names.
_OTHER_FUNCTION_NAMES = {
    "market": "clear_market",
    "powerflow": "power_flow",
    "capacity": "capacity_tables",
    "delivery": "delivery_tables",
    "load_points": "load_point_indices",
    "contracts": "contract_risk",
}


@cache
def names() -> tuple[str, ...]:
    """Returns the modules' names, with `run` first."""
    found = {module.name for module in pkgutil.iter_modules([str(_FOLDER)])} - _NOT_ANALYSES
    return tuple(sorted(found, key=lambda name: (name != "run", name)))


def function_name(name: str) -> str:
    return _OTHER_FUNCTION_NAMES.get(name, name)


def command_name(name: str) -> str:
    return name.replace("_", "-")


def summary(name: str) -> str:
    """Returns the module's docstring, which is its command's help."""
    file = _FOLDER / name / "__init__.py" if (_FOLDER / name).is_dir() else _FOLDER / f"{name}.py"
    with tokenize.open(file) as source:
        tokens = tokenize.generate_tokens(source.readline)
        return ast.literal_eval(next(token.string for token in tokens if token.type == tokenize.STRING))


def named(name: str) -> "Analysis":
    return import_module(f"adequa.analyses.{name}").ANALYSIS


def every() -> list["Analysis"]:
    return [named(name) for name in names()]


def operations() -> list["Analysis"]:
    """Returns all but the single study, which a platform keeps and serves in its own way."""
    return [analysis for analysis in every() if not analysis.is_a_study]


def of_kind(kind: str, field: str = "kind") -> "Analysis":
    return _one_of({analysis.kind: analysis for analysis in operations()}, kind, field)


def taking(type_name: str) -> "Analysis":
    """Finds an analysis by the full name of its request's type."""
    return _one_of({analysis.rpc.input_type.full_name: analysis for analysis in operations()}, type_name, "request")


def answered_by(answer: Any) -> "Analysis":
    """Finds the analysis whose function or whose RPC returns such a message."""
    for analysis in every():
        if isinstance(answer, (analysis.answer_type, analysis.response)):
            return analysis
    raise InputError(Problem("", "result", f"a {type(answer).__name__} is not the answer of an analysis"))


def _one_of(known: dict[str, "Analysis"], name: str, field: str) -> "Analysis":
    if name not in known:
        raise InputError(Problem("", field, f"must be one of {', '.join(known)}, not {name[:80]!r}"))
    return known[name]
