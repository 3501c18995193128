"""The migration steps make the tables that the code declares, by way of those that were released."""

import json

import pytest

from adequa.platform.runtime.database import Database
from adequa.platform.runtime.database.schema import METADATA, SCHEMA_VERSION, upgrade, version_of
from tests.compatibility.schemas import described, engine_for
from tests.support.postgresql import postgresql
from tests.support.stored import DATA


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def url(request, tmp_path_factory):
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path_factory.mktemp('schema')}/adequa.db"
    else:
        with postgresql() as server:
            yield server.url


@pytest.fixture
def connection(url):
    """It is to an empty database."""
    engine = engine_for(url).execution_options(isolation_level="AUTOCOMMIT")
    with engine.connect() as connected:
        METADATA.drop_all(connected)
        assert described(connected) == []
        yield connected
    engine.dispose()


@pytest.mark.parametrize("start", range(SCHEMA_VERSION + 1))
def test_the_steps_from_any_version_give_the_declared_tables(url, connection, start):
    METADATA.create_all(connection)
    declared = described(connection)
    METADATA.drop_all(connection)
    upgrade(connection, start)
    assert version_of(connection) == start
    Database(url).check()
    assert (version_of(connection), described(connection)) == (SCHEMA_VERSION, declared)


def test_the_first_step_gives_the_released_tables(connection):
    released = json.loads((DATA / "stored-7b91042" / "schema.json").read_text())
    upgrade(connection, 1)
    assert described(connection) == released[connection.dialect.name]
