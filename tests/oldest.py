"""`python -m tests.oldest [PYTEST ARGUMENTS]` tests the floors of pyproject.toml, where they are installed."""

import sys
import tomllib
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parents[1]
USERS_EXTRAS = ("pandas", "pandapower", "powsybl", "pras", "pypsa")


def requirements(*extras: str) -> list[Requirement]:
    """Return what the project needs to be built and to run on this platform, with these extras."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())
    lines = [*declared["build-system"]["requires"], *declared["project"]["dependencies"]]
    lines += [line for extra in extras for line in declared["project"]["optional-dependencies"][extra]]
    return [one for one in map(Requirement, lines) if one.marker is None or one.marker.evaluate()]


def reaches() -> dict[str, list[str]]:
    """Return the tests to run, each with the dependencies that it reaches."""
    return tomllib.loads((ROOT / "tests/oldest.toml").read_text())["reaches"]


def untested_floors(wanted: Iterable[Requirement]) -> list[str]:
    """A resolver passes over a floor that another package rules out, and that floor would then never be tested."""
    faults = []
    for one in wanted:
        floors = [Version(clause.version) for clause in one.specifier if clause.operator in (">=", "==")]
        if floors != [Version(version(one.name))]:
            faults.append(
                f"pyproject.toml asks for {one}, but the oldest that can be installed is {version(one.name)}."
            )
    return faults


def main() -> int | str:
    faults = untested_floors(requirements(*USERS_EXTRAS, "dev"))
    return "\n".join(faults) or pytest.main([*sys.argv[1:], *reaches()])


if __name__ == "__main__":
    sys.exit(main())
