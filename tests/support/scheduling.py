"""A pytest plugin that shares the tests out among processes, under `--dist loadgroup --no-loadscope-reorder`.

The tests of one group run in one process, in order, so what they share is set up once.
Groups are handed out in the order of the tests, so the long ones are put first and the short ones fill the gaps.
"""

import pytest

_PLATFORM = "platform"
_LONGEST_FIRST = (_PLATFORM, "tests/fuzz/", "tests/services/", "tests/cli/", "tests/compatibility/", "tests/indices/")


# pytest-xdist reads the groups in a hook of its own, which must come later.
@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: _rank(_group(item)))
        for item in items:
            item.add_marker(pytest.mark.xdist_group(_group(item)))


def _group(item: pytest.Item) -> str:
    module = item.nodeid.partition("::")[0]
    # This fixture starts a dozen processes, for the tests of many modules.
    if _PLATFORM in getattr(item, "fixturenames", ()):
        return _PLATFORM
    # These modules share the studies of their conftest.py.
    if module.startswith("tests/report/"):
        return "tests/report"
    # Each random system stands alone, and a few take far longer than the rest.
    # The brackets are left out because pytest-xdist ignores a group whose name holds one.
    if module == "tests/fuzz/test_random_systems.py":
        return f"{module}-{item.name}".replace("[", "-").replace("]", "")
    return module


def _rank(group: str) -> int:
    return next((rank for rank, start in enumerate(_LONGEST_FIRST) if group.startswith(start)), len(_LONGEST_FIRST))
