import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

import adequa

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.support")
pytest_plugins = ["tests.support.scheduling", "tests.support.skips"]


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def rts79():
    return adequa.load_case("rts79")


@pytest.fixture(scope="session")
def rbts():
    return adequa.load_case("rbts")
