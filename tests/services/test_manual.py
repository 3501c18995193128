"""The commands and the Python of the manual run, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.platform import environment
from tests.support.reference import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "cases/README.md"]


def blocks(page, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M))


def succeeds(command, folder):
    env = environment() | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    ended = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def test_the_tutorial_and_then_the_readme(platform, tmp_path):
    printed = succeeds(["bash", "-ec", blocks("docs/tutorial.md", "sh")], tmp_path)
    assert printed.index("second line") < printed.index("unit at bus 6")
    assert "L9" in (tmp_path / "grid.html").read_text()
    # CI itself runs the `make` lines, and test_up.py starts a platform as `adequa up` does.
    script = re.sub(r"^(make|adequa up) .*\n", "", blocks("README.md", "sh"), flags=re.M)
    succeeds(["bash", "-ec", script.replace("127.0.0.1:50051", platform.addresses["studies"])], tmp_path)


@pytest.mark.parametrize("page", ["README.md", "docs/usage.md"])
def test_python(page, tmp_path):
    assert succeeds([sys.executable, "-c", blocks(page, "python")], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], (
            anchor
        )
