"""What other builds rely on: the image's pinned versions, and the protos' package options."""

import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from adequa.v1 import case_pb2
from tests.support.reference import ROOT


def test_the_image_pins_every_dependency_within_its_range():
    """After a change of dependencies, run deploy/image/pin.py."""
    lines = (ROOT / "deploy/image/constraints.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    for line in [*project["project"]["dependencies"], *project["build-system"]["requires"]]:
        wanted = Requirement(line)
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier, line


def test_the_go_and_java_packages_keep_their_names():
    """`buf lint` holds the other files to the same."""
    options = case_pb2.DESCRIPTOR.GetOptions()
    assert options.go_package == "adequa.dev/gen/adequa/v1;adequav1"
    assert (options.java_package, options.java_multiple_files) == ("dev.adequa.v1", True)
