"""What a server does around a call: signing in, roles, shares, deadlines, limits on reading, and readiness."""

import gzip
import io
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import grpc
import openpyxl
import pytest
import scipy.io
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from prometheus_client.parser import text_string_to_metric_families

import adequa
from adequa.formats.readers import bundled_folder
from adequa.model.errors import NotFoundError
from adequa.platform.runtime.embedded import free_port
from adequa.platform.runtime.roles import Caller, Role, role_for
from adequa.platform.runtime.security import Security
from adequa.platform.runtime.settings import load_settings
from adequa.v1.evaluation_service_pb2 import ClearMarketRequest
from adequa.v1.evaluation_service_pb2_grpc import EvaluationServiceStub
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.study_service_pb2 import GetStudyRequest
from adequa.v1.study_service_pb2_grpc import StudyServiceStub
from tests.network import samples
from tests.support.calls import METHODS, call, request_for
from tests.support.issuer import AUDIENCE, new_key, running_issuer
from tests.support.platform import QUICK, address_of, deployment, eventually, http_get, kill, refused

Code = grpc.StatusCode
TOKENS = {"alice": "alice.0123456789.abcdef", "bob": "bob-0123456789abcdef"}
MOST_ROWS = 2000
# Each of these would take minutes.
LONG = {
    "ClearMarket": {"options": {"model": "MODEL_AC"}, "intervals": [{}] * 20_000},
    "EvaluateStates": {
        "options": {"model": "MODEL_AC"},
        "states": [{"load_scale": 1.3 + step / 1e5} for step in range(20_000)],
    },
    "ComputeDeliveryTables": {"options": {"model": "MODEL_AC", "order": 3}},
}


@pytest.fixture(scope="module")
def issuer():
    with running_issuer() as started:
        yield started


@pytest.fixture(scope="module")
def running(tmp_path_factory, issuer):
    oidc = {"oidc_issuer": issuer.url, "oidc_audience": AUDIENCE, "oidc_refetch_s": 0.1}
    tokens = ",".join(f"{tenant}:{token}" for tenant, token in TOKENS.items())
    limits = {"max_case_rows": MOST_ROWS, "max_batch_cells": 5_000_000}
    with deployment(tmp_path_factory.mktemp("edge"), **limits) as started:
        started.metrics_port = free_port()
        started.server = started.serve(
            "all", tokens=tokens, metrics_port=started.metrics_port, tenant_threads=1, **oidc
        )
        started.address = address_of(started.server)
        yield started


@pytest.fixture
def connect(running):
    with ExitStack() as stack:
        yield lambda token: stack.enter_context(adequa.Client(running.address, token=token, patience_s=0))


@pytest.fixture
def alice(connect):
    return connect(TOKENS["alice"])


def counted(running, method, code):
    families = text_string_to_metric_families(http_get(running.metrics_port, "/metrics")[1])
    labels = {"method": method, "code": code}
    found = (one for family in families for one in family.samples if one.name == "adequa_rpc_total")
    return sum(one.value for one in found if one.labels == labels)


def error_of(client, name, timeout=60, **fields):
    return call(client.channel, METHODS[name], request_for(METHODS[name], fields), timeout)


def code_of(client, name="ListStudies", **fields):
    error = error_of(client, name, **fields)
    return error.code() if error else Code.OK


def test_a_signed_token_acts_for_its_tenant_beside_the_static_ones(issuer, connect, alice):
    name = connect(issuer.token()).submit("cases/rbts", **QUICK).name
    assert alice.get(name).name == name
    with pytest.raises(NotFoundError):
        connect(issuer.token(tenant="bob")).get(name)
    alice.delete(name)


def test_each_role_may_call_what_it_should(issuer, connect):
    def denied(roles):
        client = connect(issuer.token(roles=roles))
        # A role is checked first, so a request that is no message does no work.
        codes = {name: call(client.channel, method, b"\xff").code() for name, method in METHODS.items()}
        assert set(codes.values()) <= {Code.PERMISSION_DENIED, Code.INVALID_ARGUMENT}
        return {name for name, code in codes.items() if code == Code.PERMISSION_DENIED}

    assert denied(None) == denied(["owner"]) == set(METHODS)
    for_reader = denied(["reader"])
    assert {"CreateStudy", "CancelStudy", "ImportCase", "ClearMarket", "StreamStates", "DeleteCase"} <= for_reader
    assert not {"GetStudy", "ListCases", "WatchStudy", "ExportStudy"} & for_reader
    assert denied("openid reader runner") == {name for name in METHODS if name.startswith("Delete")}
    assert denied(["admin"]) == set()
    assert [role_for(name) for name in ("WaitOperation", "Listen", "Frob")] == [Role.READER, Role.RUNNER, Role.RUNNER]


def test_a_faulty_token_is_refused(issuer, connect):
    faulty = {
        "expired": issuer.token(exp=time.time() - 120),
        "endless": issuer.token(exp=None),
        "early": issuer.token(nbf=time.time() + 120),
        "for another application": issuer.token(aud="other"),
        "from another issuer": issuer.token(iss=issuer.url + "/other"),
        "with no tenant": issuer.token(tenant=None),
        "with no name": issuer.token(sub=None),
        "by another key": issuer.token(signed_by=("RS256", new_key("RS256"))),
        "by another kind of key": issuer.token(signed_by=("ES256", new_key("ES256"))),
        "by an unknown key": issuer.token("unknown", signed_by=issuer.keys["first"]),
        "by a shared secret": issuer.token(signed_by=("HS256", "s" * 32)),
        "unsigned": issuer.token(signed_by=("none", None)),
        "no token": "a.b.c",
    }
    codes = {name: code_of(connect(token)) for name, token in faulty.items()}
    assert codes == dict.fromkeys(faulty, Code.UNAUTHENTICATED)
    with pytest.raises(grpc.RpcError, match="UNAUTHENTICATED"):
        ProtoReflectionDescriptorDatabase(connect(faulty["by an unknown key"]).channel).get_services()


def test_a_new_key_is_taken_up_and_a_failing_issuer_stops_nobody_else(issuer, connect, alice):
    known = connect(issuer.token())
    assert code_of(known) == Code.OK
    issuer.keys["second"] = ("ES256", new_key("ES256"))
    newcomer = connect(issuer.token("second"))
    issuer.is_broken = True
    issuer.asked.clear()
    issuer.may_answer.clear()
    with ThreadPoolExecutor(1) as thread:
        waiting = thread.submit(eventually, lambda: code_of(newcomer) == Code.UNAVAILABLE, 20)
        assert issuer.asked.wait(20)
        assert code_of(known) == code_of(alice) == Code.OK
        assert not waiting.done()
        issuer.may_answer.set()
        waiting.result()
    issuer.is_broken = False
    eventually(lambda: code_of(newcomer) == Code.OK, 20)


def test_the_claims_that_name_a_caller_can_be_chosen(issuer, monkeypatch):
    claims = {"name_claim": "email", "roles_claim": "realm.roles", "role_prefix": "adequa-", "tenant": "grid"}
    for name, value in (claims | {"issuer": issuer.url, "audience": AUDIENCE}).items():
        monkeypatch.setenv(f"ADEQUA_OIDC_{name.upper()}", value)
    security = Security(load_settings(tokens=f"bob:{TOKENS['bob']}"))
    token = issuer.token(email="ann@example.org", realm={"roles": ["admin", "adequa-reader"]})
    assert security.bearer([("authorization", f"Bearer {token}")]) == Caller("grid", "ann@example.org", Role.READER)
    assert security.bearer([("authorization", f"Bearer {TOKENS['bob']}")]) == Caller("bob", "token:bob", Role.ADMIN)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"AUDIENCE": AUDIENCE}, "ISSUER"),
        ({"ISSUER": "https://127.0.0.1"}, "AUDIENCE"),
        ({"ISSUER": "http://issuer.invalid", "AUDIENCE": AUDIENCE}, "ISSUER"),
    ],
)
def test_unsafe_oidc_settings_stop_a_server(monkeypatch, settings, named):
    """Only the settings are checked here; nothing is fetched."""
    for name, value in settings.items():
        monkeypatch.setenv(f"ADEQUA_OIDC_{name}", value)
    with pytest.raises(adequa.InputError, match=f"^ADEQUA_OIDC_{named}"):
        Security(load_settings())


@pytest.mark.parametrize("name", LONG)
def test_work_ends_with_its_deadline_and_is_counted_so(running, alice, name):
    """A call is counted only once its work has ended."""
    before = counted(running, name, "OK")
    assert error_of(alice, name, 0.7, case={"name": "rts79"}, **LONG[name]).code() == Code.DEADLINE_EXCEEDED
    eventually(lambda: counted(running, name, "DEADLINE_EXCEEDED") == 1, 30)
    assert counted(running, name, "OK") == before


def test_one_tenants_flood_leaves_room_for_another_and_ends_when_cancelled(running, connect, alice):
    bob = connect(TOKENS["bob"])
    study = bob.submit("cases/rbts", **QUICK).name
    request = ClearMarketRequest(case={"name": "rts79"}, **LONG["ClearMarket"])
    flood = [EvaluationServiceStub(alice.channel).ClearMarket.future(request, timeout=120) for _ in range(300)]
    try:
        # Three quarters of 256 are let in.
        eventually(lambda: sum(one.done() for one in flood) == 300 - 192, 30)
        assert {one.code() for one in flood if one.done()} == {Code.RESOURCE_EXHAUSTED}
        assert StudyServiceStub(bob.channel).GetStudy(GetStudyRequest(name=study), timeout=20).name == study
        assert bob.evaluate("rbts", "L9").shed_mw == pytest.approx(20)
    finally:
        for one in flood:
            one.cancel()
    eventually(lambda: counted(running, "ClearMarket", "CANCELLED") == 192, 30)
    assert alice.evaluate("rbts", "L9").shed_mw == pytest.approx(20)


def delimited(number, content):
    """A field of a message, as it is sent."""
    size = len(content)
    length = bytearray()
    while size > 127:
        length.append(size & 127 | 128)
        size >>= 7
    return bytes([number << 3 | 2, *length, size]) + content


def nested(kind, path, content):
    if not path:
        return content
    field = kind.fields_by_name[path[0]]
    return delimited(field.number, nested(field.message_type, path[1:], content))


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="needs Linux's record of peak memory")
@pytest.mark.parametrize(
    ("name", "path"),
    [("ImportCase", "content.buses"), ("ComparePlans", "plans.changes.generators"), ("EvaluateStates", "states")],
)
def test_blank_rows_are_refused_before_they_take_memory(running, alice, name, path):
    def peak_mb():
        return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{running.server.pid}/status").read_text())[1]) / 1024

    *outer, last = path.split(".")
    kind = METHODS[name].input_type
    inner = kind
    for part in outer:
        inner = inner.fields_by_name[part].message_type
    rows = nested(inner, [last], b"") * (15 * 2**19)
    before = peak_mb()
    error = call(alice.channel, METHODS[name], nested(kind, outer, rows))
    assert error.code() == Code.RESOURCE_EXHAUSTED
    assert error.details().startswith(".".join(outer) or last)
    assert peak_mb() < before + 150


def _mat_file():
    stream = io.BytesIO()
    scipy.io.savemat(stream, {"baseMVA": 100, "bus": [[0.5]] * (MOST_ROWS + 1), "gen": [], "branch": []})
    return stream.getvalue()


def _workbook():
    book = openpyxl.Workbook()
    book.active.title = "buses"
    for row in [["bus", "pd_mw"], *[[1, "x"]] * (MOST_ROWS + 1)]:
        book.active.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


_MANY = MOST_ROWS + 1
_TABLE = "bus,pd_mw\n" + "1,1\n" * _MANY + '"never closed'
# Each has a fault that a reader would report, had it gone on.
TOO_LONG = {
    "csv": lambda: {"buses.csv": _TABLE, "generators.csv": "id"},
    "packed": lambda: {"buses.csv.gz": gzip.compress(_TABLE.encode()), "generators.csv": "id"},
    "workbook": lambda: {"case.xlsx": _workbook()},
    "m": lambda: {"case.m": "mpc.bus = [\n" + "1;\n" * _MANY},
    "computed": lambda: {"case.m": f"baseMVA = 1; bus = ones({_MANY}, 1); gen = []; branch = [];"},
    "mat": lambda: {"case.mat": _mat_file()},
    "raw": lambda: {"case.raw": samples.raw(load="3, '1 ', 1, 1, 1, 80, 20\n" * _MANY + "'never closed")},
    "ucte": lambda: {"case.uct": "##N\n" + "F\n" * 2 * _MANY},
    "cgmes": lambda: {"case.xml": "<rdf:RDF iec.ch/TC57" + "<cim:ACLineSegment rdf:ID" * _MANY},
}


@pytest.mark.parametrize("kind", TOO_LONG)
def test_each_reader_stops_at_the_row_limit(alice, kind):
    files = [samples.as_file(name, content) for name, content in TOO_LONG[kind]().items()]
    error = error_of(alice, "ImportCase", files={"files": [{"name": one.name, "data": one.data} for one in files]})
    assert (error.code(), "ADEQUA_MAX_CASE_ROWS" in error.details()) == (Code.RESOURCE_EXHAUSTED, True), error.details()


def test_a_list_of_contingencies_counts_as_rows_and_hours_do_not(alice):
    listed = {"name": "many.con", "data": b"CONTINGENCY A\nEND\n" * _MANY}
    case = [{"name": "small.m", "data": samples.MATPOWER.encode()}]
    assert code_of(alice, "ImportCase", files={"files": case, "contingencies": listed}) == Code.RESOURCE_EXHAUSTED
    year = [{"name": path.name, "data": path.read_bytes()} for path in bundled_folder("rbts").iterdir()]
    assert code_of(alice, "ImportCase", files={"files": year}) == Code.OK


def test_an_unknown_option_is_refused_by_its_number(alice):
    # Field 999, with the value 1.
    later = StudyOptions.FromString(b"\xb8\x3e\x01")
    for name, fields, place in [
        ("CreateStudy", {"options": later}, "options.999"),
        ("EvaluateStates", {"options": later}, "options.999"),
        ("ComparePlans", {"plans": [{"name": "a"}, {"name": "b", "options": later}]}, "plans[1].options.999"),
    ]:
        with refused(Code.INVALID_ARGUMENT, place):
            raise error_of(alice, name, case={"name": "rbts"}, **fields) or AssertionError("accepted")


def test_services_that_need_no_redis_stay_ready_without_it(running, alice):
    def is_serving(service):
        answer = health_pb2_grpc.HealthStub(alice.channel).Check(health_pb2.HealthCheckRequest(service=service))
        return answer.status == health_pb2.HealthCheckResponse.SERVING

    port = free_port()
    kill(running.valkey)
    try:
        alone = running.serve("evaluation", metrics_port=port)
        eventually(lambda: not is_serving("adequa.v1.StudyService"))
        assert (is_serving(""), is_serving("adequa.v1.EvaluationService")) == (False, True)
        with adequa.Client(address_of(alone)) as client:
            assert http_get(port, "/readyz")[0] == 200
            assert client.evaluate("rbts", "L9").shed_mw == pytest.approx(20)
    finally:
        running.start_valkey()
