"""A guarded deployment from the outside: mutual TLS, limits, metrics, logs and `adequa status`."""

import json
from urllib.parse import urlsplit

import pytest
from prometheus_client.parser import text_string_to_metric_families

import adequa
from adequa.model.errors import NotFoundError
from adequa.platform.runtime.embedded import free_port
from adequa.platform.runtime.security import Security
from adequa.platform.runtime.settings import load_settings
from tests.support.certificates import certificates
from tests.support.platform import ENDLESS, QUICK, address_of, adequa_cli, deployment, eventually, http_get, kill

TOKEN = "0123456789abcdef"


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    return certificates(tmp_path_factory.mktemp("tls"), "alice", "bob")


@pytest.fixture(scope="module")
def running(tmp_path_factory, tls):
    folder = tmp_path_factory.mktemp("guarded")
    limits = {"max_open_studies": 2, "max_streams": 2, "max_states": 10**10}
    with deployment(folder, log_level="debug", **limits) as started, (folder / "log").open("w") as started.stderr:
        started.log, started.metrics_port = folder / "log", free_port()
        started.work("all")
        files = {"tls_cert": tls.server[0], "tls_key": tls.server[1], "tls_client_ca": tls.ca}
        started.address = address_of(started.serve("studies", metrics_port=started.metrics_port, **files))
        yield started


@pytest.fixture
def alice(running, tls):
    with adequa.Client(running.address, ca=tls.ca, cert=tls.alice[0], key=tls.alice[1]) as client:
        yield client


def metrics(running):
    families = text_string_to_metric_families(http_get(running.metrics_port, "/metrics")[1])
    return {(one.name, *one.labels.values()): one.value for family in families for one in family.samples}


def test_a_client_certificate_is_needed_and_names_the_tenant(running, tls, alice, tmp_path):
    name, foreign = alice.submit("cases/rbts", **QUICK).name, certificates(tmp_path, "alice")
    with (
        adequa.Client(running.address, ca=tls.ca, cert=tls.bob[0], key=tls.bob[1]) as bob,
        pytest.raises(NotFoundError),
    ):
        bob.get(name)
    for credentials in [{}, {"ca": tls.ca}, {"ca": tls.ca, "cert": foreign.alice[0], "key": foreign.alice[1]}]:
        with adequa.Client(running.address, patience_s=0, **credentials) as client, pytest.raises(adequa.ServerError):
            client.get(name)
    assert alice.wait(name).work.states == QUICK["samples"]


def test_open_studies_and_streams_are_limited(running, tls, alice):
    names = [alice.submit("cases/rbts", **ENDLESS).name for _ in range(2)]
    with pytest.raises(adequa.ServerError, match=r"RESOURCE_EXHAUSTED.*ADEQUA_MAX_OPEN_STUDIES"):
        alice.submit("cases/rbts", **QUICK)
    with adequa.Client(running.address, ca=tls.ca, cert=tls.bob[0], key=tls.bob[1]) as bob:
        assert bob.run("cases/rbts", **QUICK).work.states == QUICK["samples"]
    watches = [alice.watch(name) for name in names]
    assert [next(watch).name for watch in watches] == names
    with pytest.raises(adequa.ServerError, match="RESOURCE_EXHAUSTED"):
        next(alice.watch(names[0]))
    busy = eventually(lambda: (found := metrics(running))[("adequa_outstanding_jobs",)] > 1000 and found)
    assert busy[("adequa_open_studies",)] == 2 and busy["adequa_queue_depth", "evaluation"] > 0
    for name, watch in zip(names, watches, strict=True):
        alice.cancel(name)
        list(watch)
    assert alice.run("cases/rbts", **QUICK).work.states == QUICK["samples"]


def test_metrics_and_status_count_the_work(running, tls, alice):
    before = metrics(running)
    alice.run("cases/rbts", **QUICK)
    after = eventually(lambda: (found := metrics(running))[("adequa_states_per_s",)] > 0 and found)
    created = ("adequa_rpc_total", "OK", "CreateStudy")
    assert after[("adequa_states_total",)] - before[("adequa_states_total",)] == QUICK["samples"]
    assert after[created] - before.get(created, 0) == 1
    assert after["adequa_queue_workers", "evaluation"] == 1
    assert after[("adequa_solver_failures_total",)] == after[("adequa_outstanding_jobs",)] == 0
    credentials = {"server": running.address, "ca": tls.ca, "cert": tls.alice[0], "key": tls.alice[1]}
    assert f"States: {after[('adequa_states_total',)]:,.0f} in all" in adequa_cli("status", **credentials).stdout


def test_probes_follow_redis_and_logs_are_json_with_the_study_and_no_secret(running, alice):
    name = alice.submit("cases/rbts", **QUICK).name
    alice.wait(name)
    assert http_get(running.metrics_port, "/readyz")[0] == 200
    kill(running.valkey)
    eventually(lambda: http_get(running.metrics_port, "/readyz")[0] == 503)
    assert (http_get(running.metrics_port, "/livez")[0], metrics(running)[("adequa_store_up",)]) == (200, 0)
    running.start_valkey()
    alice.run("cases/rbts", **QUICK)

    text = running.log.read_text()
    lines = [json.loads(line) for line in text.splitlines()]
    about = {line["logger"] for line in lines if line.get("study") == name.removeprefix("studies/")}
    assert about == {"adequa.rpc.studies", "adequa.operations.dispatcher", "adequa.operations.attempt"}
    assert urlsplit(running.settings["redis_url"]).password not in text


def test_listening_beyond_loopback_needs_tls_and_credentials_or_the_flag(tls):
    """Only the settings are checked here; nothing listens."""
    served = {"tls_cert": tls.server[0], "tls_key": tls.server[1]}
    for partial in [{}, served, {"tokens": f"a:{TOKEN}"}]:
        with pytest.raises(adequa.InputError, match="--insecure"):
            Security(load_settings(host="0.0.0.0", **partial))
    for enough in [served | {"tokens": f"a:{TOKEN}"}, served | {"tls_client_ca": tls.ca}]:
        assert Security(load_settings(host="0.0.0.0", **enough)).credentials
    assert Security(load_settings(host="0.0.0.0", insecure=True)).credentials is None


def test_faulty_credentials_stop_a_server_and_are_not_quoted(tls, tmp_path):
    (tmp_path / "empty").touch()
    for settings, named in [
        ({"tokens": "a:secret"}, "ADEQUA_TOKENS"),
        ({"tokens": f"a:secret{TOKEN},b:secret{TOKEN}"}, "another tenant's"),
        ({"tokens_file": tmp_path / "empty"}, "ADEQUA_TOKENS_FILE"),
        ({"tokens_file": tmp_path / "absent"}, "ADEQUA_TOKENS_FILE"),
        ({"tls_client_ca": tls.ca}, "ADEQUA_TLS_CERT"),
        ({"tls_cert": tls.server[0], "tls_key": tls.bob[1]}, "ADEQUA_TLS_KEY"),
    ]:
        with pytest.raises(adequa.InputError, match=named) as caught:
            Security(load_settings(**settings))
        assert "secret" not in str(caught.value)
