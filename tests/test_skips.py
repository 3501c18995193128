"""The rule that CI skips only what is listed, tried on a small suite of its own."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

from tests.support.reference import ROOT
from tests.support.skips import ALLOWED_SKIPS

LIST = """
skip = [
    {reason = "listed"},
    {reason = "elsewhere", tests = "test_other.py"},
    {reason = "program at hand", without_program = "sh"},
    {reason = "program absent", without_program = "no such program"},
    {reason = "path at hand", without_path = "tests"},
    {reason = "path absent", without_path = "no such path"},
]
"""
ALLOWED = ["listed", "program absent", "path absent"]
REFUSED = ["unlisted", "listed and more", "elsewhere", "program at hand", "path at hand"]
SUITE = f"""
import pytest

@pytest.mark.parametrize("reason", {ALLOWED + REFUSED})
def test_call(reason): pytest.skip(reason)

@pytest.mark.skip(reason="by a mark")
def test_mark(): pass

@pytest.mark.xfail(reason="expected to fail")
def test_expected(): assert False
"""


def run_suite(folder: Path, *, in_ci: bool) -> subprocess.CompletedProcess[str]:
    (folder / "tests").mkdir()
    (folder / ALLOWED_SKIPS).write_text(LIST)
    (folder / "test_suite.py").write_text(SUITE)
    (folder / "test_module.py").write_text("import pytest\npytest.skip('a whole module', allow_module_level=True)")
    settings = {"CI": "true" * in_ci, "PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-p", "tests.support.skips", "--continue-on-collection-errors"]
    return subprocess.run(command, cwd=folder, env=os.environ | settings, capture_output=True, text=True)


def test_in_ci_every_kind_of_skip_fails_unless_it_is_listed(tmp_path):
    ended = run_suite(tmp_path, in_ci=True)
    refused = set(re.findall(r"for the reason '(.*?)': see", ended.stdout))
    assert refused == {*REFUSED, "by a mark", "expected to fail", "a whole module"}
    assert (ended.returncode, "6 failed, 3 skipped, 2 errors" in ended.stdout) == (1, True), ended.stdout


def test_outside_ci_a_skip_is_only_a_skip(tmp_path):
    ended = run_suite(tmp_path, in_ci=False)
    assert (ended.returncode, "10 skipped, 1 xfailed" in ended.stdout) == (0, True), ended.stdout


def test_the_rule_holds_for_this_suite_and_each_entry_says_why(pytestconfig):
    assert pytestconfig.pluginmanager.has_plugin("tests.support.skips")
    for entry in tomllib.loads((ROOT / ALLOWED_SKIPS).read_text())["skip"]:
        assert {"reason", "why"} <= entry.keys() <= {"reason", "why", "tests", "without_program", "without_path"}
