"""A pytest plugin: in CI, a test that is skipped fails, unless `tests/allowed_skips.toml` lists its reason."""

import os
import re
import shutil
import tomllib
from collections.abc import Generator
from pathlib import Path
from typing import TypeVar

import pytest

Report = TypeVar("Report", pytest.TestReport, pytest.CollectReport)

ALLOWED_SKIPS = "tests/allowed_skips.toml"


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    return _judged((yield), item.config.rootpath)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(
    collector: pytest.Collector,
) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
    """A whole module can skip while it is collected."""
    return _judged((yield), collector.config.rootpath)


def _judged(report: Report, root: Path) -> Report:
    if not (report.skipped and os.environ.get("CI")):
        return report
    reason = _reason(report)
    entries = tomllib.loads((root / ALLOWED_SKIPS).read_text())["skip"]
    if not any(_allows(entry, report.nodeid, reason, root) for entry in entries):
        report.outcome = "failed"
        report.longrepr = f"CI allows no skip here for the reason {reason!r}: see {ALLOWED_SKIPS}."
        # pytest would not count a failure that is still marked as expected.
        vars(report).pop("wasxfail", None)
    return report


def _reason(report: Report) -> str:
    """pytest reports an expected failure as a skip, and so it needs an entry too."""
    if isinstance(report.longrepr, tuple):
        return report.longrepr[2].removeprefix("Skipped: ")
    return getattr(report, "wasxfail", "")


def _allows(entry: dict[str, str], test: str, reason: str, root: Path) -> bool:
    return bool(
        re.fullmatch(entry["reason"], reason)
        and test.startswith(entry.get("tests", ""))
        and not ("without_program" in entry and shutil.which(entry["without_program"]))
        and not ("without_path" in entry and (root / entry["without_path"]).exists())
    )
