"""Write constraints.txt from the versions in this environment, which are those that the tests ran on."""

import sys
import tomllib
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

HERE = Path(__file__).parent
HEADING = "# What the image installs. Written by deploy/image/pin.py."
# redis-py needs this before Python 3.11.3, as on Debian 12, and so it may be absent here.
FOR_EARLY_PYTHON = {"async-timeout": "5.0.1"}


def versions(wanted: list[str]) -> dict[str, str]:
    """Of these requirements and all that they need."""
    found = {}
    seen = set()
    waiting = [(Requirement(line), "") for line in wanted]
    while waiting:
        requirement, asked_by_extra = waiting.pop()
        if requirement.marker and not requirement.marker.evaluate({"extra": asked_by_extra}):
            continue
        name = canonicalize_name(requirement.name)
        installed = distribution(name)
        found[name] = installed.version
        for extra in {"", *requirement.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                waiting += [(Requirement(line), extra) for line in installed.requires or ()]
    return found


def main() -> None:
    """The arguments are further requirements to pin."""
    project = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text())
    wanted = [*project["build-system"]["requires"], *project["project"]["dependencies"], *sys.argv[1:]]
    pins = [f"{name}=={version}" for name, version in sorted((FOR_EARLY_PYTHON | versions(wanted)).items())]
    (HERE / "constraints.txt").write_text("\n".join([HEADING, *pins, ""]))


if __name__ == "__main__":
    main()
