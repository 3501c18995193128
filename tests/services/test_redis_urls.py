"""Redis behind TLS, a password and Sentinel. The embedded server has no TLS, so these need a real Redis."""

from urllib.parse import quote

import pytest
import redis

import adequa
from adequa.platform.runtime.address import RedisAddress
from adequa.platform.runtime.embedded import free_port
from tests.support.certificates import certificates
from tests.support.faults import STUDIES, undisturbed
from tests.support.platform import QUICK, Deployment, address_of, eventually, figures, kill, redis_server

PASSWORD = "p@ss/w:rd?"


def start_redis(running, folder, port, tls, *lines, flags=()):
    """A server that speaks only TLS, and asks for a client certificate and a password."""
    (folder / str(port)).mkdir()
    config = folder / str(port) / "redis.conf"
    common = f"""
        bind 127.0.0.1
        port 0
        tls-port {port}
        tls-replication yes
        tls-cert-file {tls.server[0]}
        tls-key-file {tls.server[1]}
        tls-ca-cert-file {tls.ca}
        requirepass {PASSWORD}
        dir {config.parent}
        logfile log
    """
    config.write_text("\n".join([common, *lines]))
    return running.spawn([redis_server(), config, *flags])


@pytest.fixture
def tls(tmp_path):
    made = certificates(tmp_path / "tls", "client")
    made.query = f"ssl_ca_certs={made.ca}&ssl_certfile={made.client[0]}&ssl_keyfile={made.client[1]}"
    return made


def url_of(port, query):
    return f"rediss://:{quote(PASSWORD, safe='')}@127.0.0.1:{port}/2?{query}"


def test_a_study_runs_over_tls_and_a_strangers_certificate_is_not_trusted(tmp_path, tls):
    port = free_port()
    running = Deployment(None, url_of(port, tls.query))
    try:
        start_redis(running, tmp_path, port, tls)
        running.work("all")
        with adequa.Client(address_of(running.serve("studies"))) as client:
            assert client.run("cases/rbts", **QUICK).work.states == QUICK["samples"]
        doubting = tls.query.replace(str(tls.ca), str(certificates(tmp_path / "other").ca))
        with pytest.raises(redis.ConnectionError, match="certificate verify failed"):
            RedisAddress.parse(url_of(port, doubting)).client().ping()
    finally:
        running.stop()


def test_a_study_outlives_a_sentinel_failover(tmp_path, tls):
    first, second, watcher, absent = (free_port() for _ in range(4))
    secret, (case, options) = quote(PASSWORD, safe=""), STUDIES[0]
    hosts = f"127.0.0.1:{absent},127.0.0.1:{watcher}"
    running = Deployment(None, f"rediss+sentinel://:{secret}@{hosts}/main/2?{tls.query}&sentinel_password={secret}")
    try:
        master = start_redis(running, tmp_path, first, tls, "repl-diskless-sync-delay 0")
        start_redis(running, tmp_path, second, tls, f"replicaof 127.0.0.1 {first}", f"masterauth {PASSWORD}")
        direct = Deployment(None, url_of(first, tls.query)).store
        eventually(lambda: direct.is_reachable() and direct.redis.info().get("slave0", {}).get("state") == "online")
        watching = [
            f"monitor main 127.0.0.1 {first} 1",
            f"auth-pass main {PASSWORD}",
            "down-after-milliseconds main 1200",
        ]
        start_redis(running, tmp_path, watcher, tls, *(f"sentinel {line}" for line in watching), flags=["--sentinel"])
        running.work("all")
        with adequa.Client(address_of(running.serve("studies"))) as client:
            name = client.submit(case, **options).name
            assert (
                next(one for one in client.watch(name) if one.HasField("result")).result.work.states
                < options["samples"]
            )
            kill(master)
            assert figures(client.wait(name)) == undisturbed(0)
            assert client.run("cases/rbts", **QUICK).work.states == QUICK["samples"]
    finally:
        running.stop()


@pytest.mark.parametrize(
    "url",
    [
        "redis://:secret@127.0.0.1:port",
        "redis://:secret@127.0.0.1/first",
        "redis://:secret/word@127.0.0.1",
        "redis://:secret@",
        "redis://:secret@127.0.0.1?ssl_ca_certs=ca.pem",
        "rediss://:secret@127.0.0.1?ssl_ca_certs=absent.pem",
        "redis+sentinel://:secret@127.0.0.1",
    ],
)
def test_a_faulty_url_is_refused_and_not_quoted(url):
    with pytest.raises(adequa.InputError, match="ADEQUA_REDIS_URL") as caught:
        RedisAddress.parse(url)
    assert "secret" not in str(caught.value)
