"""What has ended outlasts Redis; and the stores' own faults are told as they are."""

import json
import resource
import signal
from urllib.parse import urlsplit

import grpc
import psutil
import pytest

import adequa
from adequa.model.errors import NotFoundError
from adequa.platform.runtime.database import Database
from adequa.platform.runtime.database.schema import SCHEMA_VERSION, VERSION
from adequa.platform.runtime.embedded import free_port
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.planning_service_pb2_grpc import PlanningServiceStub
from tests.services.test_long_work import sweep
from tests.support import stored
from tests.support.platform import ENDLESS, QUICK, address_of, adequa_cli, deployment, eventually, kill
from tests.support.postgresql import postgresql

SAMPLE = stored.DATA / "stored-v1"
# Each of its four studies takes some tenths of a second.
SWEEP = sweep(**QUICK | {"samples": 6_000_000})


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with deployment(tmp_path_factory.mktemp("database"), lease_s=1, drain_s=0) as started:
        started.work("all")
        yield started


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path}/adequa.db"
    else:
        with postgresql() as server:
            yield server.url


def test_the_releases_data_migrates_outlasts_redis_and_is_restored(running, url, tmp_path):
    redis, facts = running.store.redis, json.loads((SAMPLE / "facts.json").read_text())
    redis.flushall()
    stored.load(redis, SAMPLE)
    server = running.serve("all", database_url=url, tokens="default:0123456789abcdef")
    with adequa.Client(address_of(server), token="0123456789abcdef") as client:
        client.wait(facts["open"])
        eventually(lambda: not redis.keys("adequa:study:*"))
        counted = client.status().states
        operation = client.submit_operation(SWEEP, request_id="once").name
        next(one for one in client.watch_operation(operation) if one.metadata.steps_done >= 2)
        assert client.cancel_operation(operation).metadata.state == pb.STUDY_STATE_CANCELLED
        gone, study = (client.submit("cases/sample", **QUICK).name for _ in range(2))
        result = client.wait(study).message
        client.delete(gone)
        assert client.status().states > counted

        redis.flushall()
        assert [bus.eens_mwh.value for bus in client.wait(facts["finished"]).buses] == facts["eens_mwh"]
        assert client.submit_operation(SWEEP, request_id="once").name == operation
        client.resume_operation(operation)
        assert len(client.wait_operation(operation).plans) == 3
        assert client.status().states <= 2 * SWEEP.options.samples, "no finished step is run again"
        later = client.submit("cases/sample", **QUICK).name
        assert client.wait(later).system == result.system
        assert [one.name for one in client.studies()] == [later, study, facts["open"], facts["finished"]]
        with pytest.raises(NotFoundError):
            client.get(gone)
        deeds = [(one.action, one.caller) for one in client.audit_entries() if one.name == gone]
        creator = client.get(study).creator
        assert creator and deeds == [("deleted", creator), ("created", creator)]
    assert adequa_cli("database", "backup", tmp_path / "backup", database_url=url).returncode == 0
    kill(server)
    assert adequa_cli("database", "restore", tmp_path / "backup", "--data-dir", tmp_path / "new").returncode == 0
    assert "not empty" in adequa_cli("database", "restore", tmp_path / "backup", database_url=url).stderr
    original, copy = Database(url), Database(f"sqlite:///{tmp_path}/new/adequa.db")
    for name in (study, operation):
        assert copy.records.parts(name[-12:]) == original.records.parts(name[-12:]) != {}
    assert copy.cases.read("default", "sample", "content") == original.cases.read("default", "sample", "content")
    with original.connector.writing() as connection:
        connection.execute(VERSION.update().values(version=SCHEMA_VERSION + 1))
    with pytest.raises(adequa.InputError, match="later Adequa"):
        Database(url).check()


def test_a_blocking_call_outlives_its_server_and_no_work_outlives_its_caller(running):
    running.store.redis.flushall()
    first, second = running.serve("studies"), running.serve("studies")
    with adequa.Client(address_of(first)) as old, adequa.Client(address_of(second)) as new:
        call = PlanningServiceStub(old.channel).ComparePlans.future(SWEEP)
        eventually(lambda: any(one.metadata.steps_done for one in new.operations()))
        first.terminate()
        assert call.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
        assert len(PlanningServiceStub(new.channel).ComparePlans(SWEEP).plans) == 3
        assert new.status().states < 5 * SWEEP.options.samples

        third = running.serve("studies")
        with grpc.insecure_channel(address_of(third)) as channel:
            call = PlanningServiceStub(channel).ComparePlans.future(sweep(**ENDLESS))
            eventually(lambda: new.status().open_studies)
            kill(third)
        eventually(lambda: not new.status().open_studies)
        assert next(new.operations()).metadata.HasField("expire_time") and not list(new.studies())
    kill(second)


def test_an_acl_leaves_nothing_half_made_and_is_named(running):
    redis, port = running.store.redis, urlsplit(running.settings["redis_url"]).port
    redis.flushall()
    redis.execute_command("ACL", "SETUSER", "narrow", "on", ">secret", "~adequa:*", "resetchannels", "+@all")
    server = running.serve("studies", redis_url=f"redis://narrow:secret@127.0.0.1:{port}")
    with adequa.Client(address_of(server)) as client:
        assert client.run("cases/rbts", **QUICK).work.states == QUICK["samples"]
        redis.execute_command("ACL", "SETUSER", "narrow", "-sadd")
        with pytest.raises(adequa.ServerError, match=r"ACL denies.*SADD"):
            client.submit("cases/rbts", **QUICK)
    kill(server)
    assert len(redis.keys("adequa:study:*")) == 1


def test_a_full_disk_is_named(tmp_path, rbts):
    """A limit on the size of its files makes a process's writes fail as a full disk does."""

    def fill(process):
        psutil.Process(process.pid).rlimit(resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))

    with deployment(tmp_path) as running:
        command = running.valkey.args
        kill(running.valkey)
        valkey = running.spawn(["sh", "-c", f'trap "" {signal.SIGXFSZ.value}; exec "$@"', "sh", *command])
        eventually(running.store.is_reachable)
        server = running.serve("all", port=free_port(), database_url=f"sqlite:///{tmp_path}/adequa.db")
        with adequa.Client(address_of(server)) as client:
            fill(server)
            with pytest.raises(adequa.ServerError, match=r"RESOURCE_EXHAUSTED.*database cannot write to its disk"):
                client.import_case(rbts)
            fill(valkey)
            running.store.redis.set("unwritten", 1)
            with pytest.raises(adequa.ServerError, match=r"RESOURCE_EXHAUSTED.*Redis cannot write to its disk"):
                client.submit("cases/rbts", **QUICK)
