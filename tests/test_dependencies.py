"""Every dependency has a floor that `make test-oldest` puts to the test."""

import ast
import sys
from importlib.metadata import packages_distributions, version
from pathlib import Path

import numpy as np
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from scipy import sparse

from adequa.evaluation import solvers
from tests.oldest import ROOT, USERS_EXTRAS, reaches, requirements, untested_floors

DECLARED = {canonicalize_name(one.name) for one in requirements(*USERS_EXTRAS)}
# Several distributions share the namespace `google`.
IN_GOOGLE = {"protobuf": "protobuf", "rpc": "googleapis-common-protos"}


def imported_by(path: Path) -> list[str]:
    nodes = list(ast.walk(ast.parse(path.read_text())))
    plain = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    return plain + [f"{node.module}.{node.names[0].name}" for node in nodes if isinstance(node, ast.ImportFrom)]


def test_every_package_that_the_product_imports_is_declared():
    """One that only comes with another has that one's floor, which may be too old for us."""
    distributions = packages_distributions()
    needed = set()
    for name in {name for path in ROOT.glob("services/**/*.py") for name in imported_by(path)}:
        top, *inner = name.split(".")
        if top not in (*sys.stdlib_module_names, "adequa"):
            needed.add(IN_GOOGLE[inner[0]] if top == "google" else distributions.get(top, [top])[0])
    assert "numpy" in needed
    assert set(map(canonicalize_name, needed)) <= DECLARED


def test_the_tests_of_the_oldest_releases_exist_and_name_every_dependency():
    assert [tests for tests in reaches() if not (ROOT / tests.partition("::")[0]).exists()] == []
    assert {name for names in reaches().values() for name in names} >= DECLARED


def test_a_floor_that_is_missing_or_is_not_what_was_installed_is_reported():
    lines = [f"numpy>={version('numpy')}", "scipy>=0.1", "rich"]
    faults = untested_floors(map(Requirement, lines))
    assert [fault.split()[3] for fault in faults] == ["scipy>=0.1,", "rich,"]


def test_highs_writes_nothing_to_standard_output_where_json_goes(capfd):
    matrix, bounds = sparse.csc_array([[1.0]]), solvers.Bounds(*np.array([[0.0], [2.0], [1.0], [1.0]]))
    assert solvers.LinearProgramme(matrix).solve(np.ones(1), bounds).x == [1]
    assert capfd.readouterr().out == ""
