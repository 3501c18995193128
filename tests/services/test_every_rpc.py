"""Each RPC in the protos, over TLS: without credentials, as another tenant, and with each field spoiled.

A new RPC is covered as soon as it is in a proto. It needs a line in `sound` only if a case is not enough.
"""

import math
from contextlib import ExitStack
from types import SimpleNamespace

import grpc
import pytest
from google.protobuf.any_pb2 import Any
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from grpc_status import rpc_status

import adequa
from adequa.options.messages import changed, options_from_keywords
from adequa.v1 import network_service_pb2 as network_pb
from adequa.v1.equivalent_service_pb2 import ComputeDeliveryTablesRequest
from adequa.v1.equivalent_service_pb2_grpc import EquivalentServiceStub
from adequa.v1.network_service_pb2_grpc import NetworkServiceStub
from adequa.v1.selection_service_pb2 import RankOutagesRequest
from adequa.v1.study_service_pb2 import ExportStudyRequest
from adequa.v1.study_service_pb2_grpc import StudyServiceStub
from adequa.wire.cases import case_to_message
from tests.support.calls import METHODS, call, request_for, spoiled
from tests.support.certificates import certificates
from tests.support.platform import QUICK, address_of, deployment

Code = grpc.StatusCode
TOKENS = {"alice": "alice-0123456789abcdef", "bob": "bob-0123456789abcdef"}
CALLERS_FAULT = {
    Code.INVALID_ARGUMENT,
    Code.NOT_FOUND,
    Code.ALREADY_EXISTS,
    Code.RESOURCE_EXHAUSTED,
    Code.FAILED_PRECONDITION,
}
every_rpc = pytest.mark.parametrize("method", METHODS.values(), ids=list(METHODS))


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secured")
    made = certificates(folder / "tls")
    tokens = ",".join(f"{tenant}:{token}" for tenant, token in TOKENS.items())
    limits = {"max_request_mb": 1, "max_batch_cells": 50_000, "max_case_rows": 2000, "max_states": 10**6}
    with deployment(folder, **limits) as running, ExitStack() as stack:
        running.work("all")
        address = address_of(running.serve("all", tokens=tokens, tls_cert=made.server[0], tls_key=made.server[1]))
        callers = TOKENS | {"nobody": "", "stranger": "x" * 20}
        yield SimpleNamespace(
            **{
                name: stack.enter_context(adequa.Client(address, ca=made.ca, token=one))
                for name, one in callers.items()
            }
        )


@pytest.fixture
def sound(secured, rbts):
    """Makes a request that succeeds for Alice, about a case and a study of her own."""
    alice, content = secured.alice, case_to_message(rbts)
    del content.profile[24:]
    content.series.add(name="spot_price", values=[50] * 24)
    content.contracts.add(id="C", company="hydro", load="2")
    content.generators[0].company = "hydro"
    NetworkServiceStub(alice.channel).ImportCase(network_pb.ImportCaseRequest(case_id="hers", content=content))
    study = alice.submit("cases/hers", request_id="hers", **QUICK).name
    alice.wait(study)
    state = {"out": ["L9"], "available": {"G1_1": 0.5}, "load_mw": {"2": 10}}
    options = options_from_keywords(**QUICK)
    common = {"case": {"name": "cases/hers"}, "options": options, "state": state, "states": [state]}
    offers = [{"generator": "G1_1", "mw": 10, "price_per_mwh": 5}]
    asked = ComputeDeliveryTablesRequest(case={"name": "rbts"}, options={"order": 1})
    tables = EquivalentServiceStub(alice.channel).ComputeDeliveryTables(asked)
    work = Any()
    work.Pack(RankOutagesRequest(case={"name": "rbts"}))

    def operation():
        name = alice.submit_operation(RankOutagesRequest(), "cases/hers", request_id="hers").name
        alice.wait_operation(name)
        return name

    special = {
        "CreateOperation": {"request": work},
        "ListOperations": {"state": None},
        "ImportCase": {"content": content},
        "AggregateOutcomes": {"outcomes": [{"buses": [{"bus": "6", "shed_mw": 20}]}]},
        "ClearMarket": {"intervals": [{"state": state, "offers": offers}]},
        "ComputeLoadPointIndices": {"tables": tables, "pooled": True},
        "ExtendStudy": {"samples": 2000},
        "ImportStudy": {"archive": StudyServiceStub(alice.channel).ExportStudy(ExportStudyRequest(name=study))},
        "ListStudies": {"state": None},
        "ScreenCase": {"study_area": "3-6"},
        "ReduceCase": {"options": changed(options, study_area="3-6")},
        "ComputeDeliveryTables": {"options": {"order": 1}},
        "ReadDeliveryTables": {"tables": tables, "profile": [0.5, 1]},
        "ComputeCredit": {"resource": ["G2_1"], "options": {"model": "MODEL_COPPERPLATE", "load": "LOAD_MODEL_PEAK"}},
        "ComputeMargin": {"standard_hours": 50, "options": {"load": "LOAD_MODEL_PEAK", "method": "METHOD_ENUMERATE"}},
        "AccreditClasses": {"by": "GROUPING_GENERATOR", "options": {"load": "LOAD_MODEL_PEAK", "samples": 500}},
        "SimulateCascade": {"options": {"samples": 5}, "out": ["L9"], "hidden": ["L8"], "operator_delay_s": 60},
        "ComparePlans": {"plans": [{"name": "less", "remove": {"generators": ["G2_1"]}}]},
    }

    def request(method):
        name = study if "Study" in method.name else "cases/hers"
        if "Operation" in method.name:
            name = operation()
        return request_for(method, common | {"name": name} | special.get(method.name, {}))

    return request


@every_rpc
def test_it_needs_a_valid_token(secured, method):
    for caller in (secured.nobody, secured.stranger):
        error = call(caller.channel, method, b"")
        assert (error.code(), len(rpc_status.from_call(error).details)) == (Code.UNAUTHENTICATED, 1)


def test_health_needs_no_token_and_reflection_does(secured):
    answer = health_pb2_grpc.HealthStub(secured.nobody.channel).Check(health_pb2.HealthCheckRequest())
    assert answer.status == health_pb2.HealthCheckResponse.SERVING
    with pytest.raises(grpc.RpcError, match="UNAUTHENTICATED"):
        ProtoReflectionDescriptorDatabase(secured.nobody.channel).get_services()


@every_rpc
def test_another_tenant_finds_nothing_of_hers(secured, sound, method):
    request, fields = sound(method), method.input_type.fields_by_name
    error = call(secured.bob.channel, method, request)
    assert (error and error.code()) == (Code.NOT_FOUND if {"case", "name"} & set(fields) else None)
    error = call(secured.alice.channel, method, request)
    assert error is None, error.details()


def test_tenants_have_their_own_lists_names_and_request_ids(secured, sound, rts79):
    network = NetworkServiceStub(secured.bob.channel)
    assert "cases/hers" not in [case.name for case in network.ListCases(network_pb.ListCasesRequest()).cases]
    network.ImportCase(network_pb.ImportCaseRequest(case_id="hers", content=case_to_message(rts79)))
    his = secured.bob.submit("cases/hers", request_id="hers", **QUICK)
    assert len(secured.bob.wait(his.name).buses) == 24
    assert len(secured.alice.run("cases/hers", **QUICK).buses) == 6
    names = [{study.name for study in client.studies()} for client in (secured.alice, secured.bob)]
    assert his.name in names[1] and names[0] and not names[0] & names[1]
    network.DeleteCase(network_pb.DeleteCaseRequest(name="hers"))


@every_rpc
def test_a_request_that_is_garbage_empty_or_too_large(secured, method):
    def code(data):
        return (error := call(secured.alice.channel, method, data)) and error.code()

    assert code(b"\xff\xff\xff") == Code.INVALID_ARGUMENT
    assert code(bytes(2**20 + 1)) == Code.RESOURCE_EXHAUSTED
    needs_nothing = method.name in (
        "CheckCase",
        "ListCases",
        "ListStudies",
        "GetStatus",
        "ListOperations",
        "ListAuditEntries",
    )
    assert code(b"") == (None if needs_nothing else Code.INVALID_ARGUMENT)


@every_rpc
def test_each_spoiled_field_gets_the_right_status(secured, sound, method):
    """Some values are in range, such as a negative price, and so succeed. A number that is not one never does."""
    # Every RPC reads a case by the same code, and an archive's result is only kept.
    skip = ("Result",) if method.name in ("ImportCase", "DeriveCase") else ("Result", "Case")
    wrong = []
    for path, value, request in spoiled(sound(method), skip):
        error = call(secured.alice.channel, method, request)
        if error is None:
            if isinstance(value, float) and math.isnan(value):
                wrong.append((path, value, "accepted"))
        elif error.code() not in CALLERS_FAULT or not rpc_status.from_call(error).details:
            wrong.append((path, str(value)[:20], error.code().name, error.details()[:100]))
    assert not wrong, "\n".join(map(str, wrong))


@pytest.mark.parametrize(
    ("name", "fields", "field"),
    [
        ("CreateStudy", {"options": {"samples": 10**6 + 1}}, "options.samples"),
        ("StreamStates", {"options": {"samples": 10**6 + 1}}, "options.samples"),
        ("EvaluateStates", {"states": [{}] * 5000}, "states"),
        ("ImportCase", {"content": {"buses": [{"id": str(bus)} for bus in range(2001)]}}, "content"),
    ],
)
def test_a_limit_names_its_field_and_its_setting(secured, name, fields, field):
    error = call(secured.alice.channel, METHODS[name], request_for(METHODS[name], {"case": {"name": "rbts"}} | fields))
    assert error.code() == Code.RESOURCE_EXHAUSTED
    assert error.details().startswith(f"{field}: ") and "ADEQUA_MAX_" in error.details()
