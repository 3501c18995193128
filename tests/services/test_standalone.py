"""The four services that answer by themselves, over real gRPC."""

import grpc
import numpy as np
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from pytest import approx

import adequa
from adequa.formats.readers import bundled_folder
from adequa.options.messages import options_from_keywords
from adequa.v1 import case_pb2
from adequa.v1 import network_service_pb2 as network_pb
from adequa.v1.case_pb2 import CaseSource
from adequa.v1.evaluation_service_pb2 import ClearMarketRequest, EvaluateStatesRequest
from adequa.v1.evaluation_service_pb2_grpc import EvaluationServiceStub
from adequa.v1.indices_service_pb2 import AggregateOutcomesRequest
from adequa.v1.indices_service_pb2_grpc import IndicesServiceStub
from adequa.v1.network_service_pb2_grpc import NetworkServiceStub
from adequa.v1.selection_service_pb2 import StreamStatesRequest
from adequa.v1.selection_service_pb2_grpc import SelectionServiceStub
from adequa.v1.state_pb2 import Outcome, State
from adequa.wire.cases import case_to_message
from tests.services.conftest import SERVICES
from tests.support.networks import extended, line, radial_pair, triangle
from tests.support.platform import refused

INVALID, NOT_FOUND = grpc.StatusCode.INVALID_ARGUMENT, grpc.StatusCode.NOT_FOUND
RBTS = CaseSource(name="rbts")


def inline(case):
    return CaseSource(content=case_to_message(case))


@pytest.fixture
def network(platform):
    return NetworkServiceStub(platform.channels["network"])


@pytest.fixture
def select(platform):
    def states(case, **options):
        request = StreamStatesRequest(case=case, options=options_from_keywords(**options), batch_size=77)
        return [
            s
            for batch in SelectionServiceStub(platform.channels["selection"]).StreamStates(request)
            for s in batch.states
        ]

    return states


@pytest.fixture
def evaluate(platform):
    stub = EvaluationServiceStub(platform.channels["evaluation"])
    return lambda case, states: stub.EvaluateStates(EvaluateStatesRequest(case=case, states=states)).outcomes


@pytest.fixture
def aggregate(platform):
    def result(case, states, outcomes, **options):
        request = AggregateOutcomesRequest(
            case=case, states=states, outcomes=outcomes, options=options_from_keywords(**options)
        )
        return IndicesServiceStub(platform.channels["indices"]).AggregateOutcomes(request)

    return result


@pytest.mark.parametrize("name", SERVICES)
def test_each_service_has_health_and_reflection(platform, name):
    channel = platform.channels[name]
    services = [s for s in ProtoReflectionDescriptorDatabase(channel).get_services() if s.startswith("adequa.v1.")]
    assert any(name[:4] in service.lower() for service in services)
    for asked in ("", *services):
        answer = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=asked))
        assert answer.status == health_pb2.HealthCheckResponse.SERVING


def test_a_case_is_imported_listed_read_and_deleted(network, evaluate, rbts):
    files = [network_pb.File(name=path.name, data=path.read_bytes()) for path in bundled_folder("rbts").iterdir()]
    request = network_pb.ImportCaseRequest(case_id="mine", files={"files": files})
    stored = network.ImportCase(request)
    assert (stored.name, stored.summary.case_hash) == ("cases/mine", rbts.hash)
    assert network.ImportCase(request) == stored
    with refused(grpc.StatusCode.ALREADY_EXISTS, "case_id"):
        network.ImportCase(network_pb.ImportCaseRequest(case_id="mine", content=case_to_message(triangle())))
    assert (
        network.GetCase(network_pb.GetCaseRequest(name="cases/mine")).content.branches == case_to_message(rbts).branches
    )
    assert evaluate(CaseSource(name="cases/mine"), [State(out=["L9"])])[0].shed_mw == approx(20)

    names, page = [], network_pb.ListCasesRequest(page_size=2)
    while (listed := network.ListCases(page)).next_page_token:
        names += [case.name for case in listed.cases]
        page.page_token = listed.next_page_token
    names += [case.name for case in listed.cases]
    assert names == sorted(set(names))
    assert {"cases/mine", "cases/rbts", "cases/rts79", "cases/rts96"} <= set(names)

    network.DeleteCase(network_pb.DeleteCaseRequest(name="cases/mine"))
    with refused(NOT_FOUND, "case.name"):
        evaluate(CaseSource(name="cases/mine"), [State()])


def test_checking_returns_every_problem_where_importing_refuses(network):
    content = case_pb2.Case(buses=[{"id": "1"}], generators=[{"id": f"G{i}", "bus": "2"} for i in range(300)])
    problems = network.CheckCase(network_pb.CheckCaseRequest(content=content)).problems
    assert len(problems) == 600
    assert (problems[0].where, problems[0].field) == ("content.generators[0]", "bus")
    with refused(INVALID, "content.generators[0].bus"):
        network.ImportCase(network_pb.ImportCaseRequest(content=content))
    assert network.CheckCase(network_pb.CheckCaseRequest(name="rbts")).summary.load_mw == 185


def test_a_derived_case_has_the_edits_and_its_parent_does_not(network, evaluate):
    changes = case_pb2.Case(
        branches=[{"id": "L10", "from_bus": "5", "to_bus": "6", "x_pu": 0.12, "rate_mw": 30}],
        generators=[{"id": "G1_1", "pmax_mw": 100}],
    )
    request = network_pb.DeriveCaseRequest(
        case=RBTS, changes=changes, remove={"generators": ["G2_1"]}, rating_scale=0.5
    )
    derived = network.DeriveCase(request)
    assert (derived.summary.branches, derived.summary.capacity_mw) == (10, 240 + 60 - 5)
    assert evaluate(CaseSource(name=derived.name), [State(out=["L9"], load_mw={"3": 0})])[0].shed_mw == approx(5)
    assert evaluate(RBTS, [State(out=["L9"])])[0].shed_mw == approx(20)
    with refused(INVALID, "branches L9.to_bus"):
        network.DeriveCase(network_pb.DeriveCaseRequest(case=RBTS, remove={"buses": ["6"]}))


def test_distribution_factors(network):
    ptdf = network.ComputePtdf(network_pb.ComputePtdfRequest(case=inline(triangle()), branches=["13"]))
    assert dict(zip(ptdf.buses, ptdf.rows[0].factors, strict=True)) == approx({"1": 0, "2": -1 / 3, "3": -2 / 3})
    radial = network.ComputePtdf(network_pb.ComputePtdfRequest(case=inline(triangle()), branches=["13"], out=["12"]))
    assert sorted(radial.rows[0].factors) == approx([-1, -1, 0])
    twinned = inline(extended(triangle(), branches=[line("twin", 1, 2, follows="12")]))
    both = network.ComputePtdf(network_pb.ComputePtdfRequest(case=twinned, branches=["13"], out=["12"]))
    assert both.rows[0].factors == approx(radial.rows[0].factors)
    lodf = network.ComputeLodf(network_pb.ComputeLodfRequest(case=RBTS, branches=["L8", "L5"], outages=["L9", "L5"]))
    assert (lodf.islanding_outages, lodf.outages) == (["L9"], ["L5"])
    assert [row.factors[0] for row in lodf.rows] == approx([1, -1])


def test_a_state_may_bring_its_own_loads_and_availabilities(evaluate):
    states = [State(available={"A": 0.5}), State(out=["B"], load_scale=0.7), State(load_scale=9, load_mw={"2": 125})]
    assert [outcome.shed_mw for outcome in evaluate(inline(radial_pair()), states)] == approx([10, 10, 5])


@pytest.mark.parametrize(
    "options",
    [
        {"method": "enumerate", "order": 3, "load": "peak"},
        {"method": "enumerate", "order": 2, "load": "profile"},
        {"samples": 3000, "seed": 4, "variance_reduction": "none"},
    ],
)
def test_the_three_services_in_a_row_make_a_study(select, evaluate, aggregate, options):
    case = radial_pair(profile=[0.4, 0.7, 0.7, 1])
    states = select(inline(case), **options)
    chained = aggregate(inline(case), states, evaluate(inline(case), states), **options).system
    direct = adequa.run(case, **options).system
    for name in ["lolp", "eens_mwh", "interruption_cost", *["lolf"] * ("method" in options)]:
        for part in ("value", "standard_error", "lower", "upper"):
            assert getattr(getattr(chained, name), part) == approx(getattr(getattr(direct, name), part))
    assert chained.HasField("lolf") == ("method" in options)


def test_streamed_states_give_the_frequency_of_a_common_cause_and_a_derated_unit(select, evaluate, aggregate):
    case = extended(
        radial_pair(),
        unit_states=[{"generator": "A", "capacity_mw": 30, "probability": 0.2, "duration_h": 40}],
        contingencies=[{"id": "fuel", "members": "A;B", "failure_rate_per_yr": 3, "repair_h": 20}],
    )
    options = {"method": "enumerate", "order": 9}
    states = select(inline(case), **options)
    outcomes = evaluate(inline(case), states)
    direct = adequa.run(case, **options).system
    assert aggregate(inline(case), states, outcomes, **options).system.lolf.value == approx(direct.lolf.value)
    for state in states:
        state.ClearField("origin")
    unnamed = aggregate(inline(case), states, outcomes, **options)
    assert 0 < unnamed.system.lolf.value < direct.lolf.value
    assert any("lower bound" in warning for warning in unnamed.warnings)


def test_factors_take_a_branch_by_its_qualified_name(network):
    plain, qualified = (
        network.ComputePtdf(network_pb.ComputePtdfRequest(case=inline(triangle()), branches=[name]))
        for name in ("13", "branch:13")
    )
    assert plain == qualified


def test_a_callers_own_samples_are_aggregated(aggregate):
    outcomes = [Outcome(buses=[{"bus": "6", "shed_mw": mw}]) for mw in (0, 0, 4, 20)]
    result = aggregate(RBTS, [], outcomes)
    assert (result.system.lolp.value, result.system.eens_mwh.value) == approx((0.5, 6 * 8760))
    assert result.buses[5].edns_mw.standard_error == approx(np.std([0, 0, 4, 20], ddof=1) / 2)


def test_a_solver_failure_is_listed_and_widens_the_bounds(aggregate):
    states = [State(weight=0.7), State(out=["L9"], weight=0.2), State(out=["L1"], weight=0.1)]
    outcomes = [Outcome(), Outcome(buses=[{"bus": "6", "shed_mw": 20}]), Outcome(failed=True)]
    result = aggregate(RBTS, states, outcomes, method="enumerate")
    assert (result.system.lolp.value, result.system.lolp.upper) == approx((0.2, 0.3))
    assert result.system.edns_mw.upper == approx(4 + 18.5)
    assert (result.failed_probability, result.failed_states[0].out) == (approx(0.1), ["L1"])


def test_bad_requests_name_their_field(network, select, evaluate, aggregate):
    with refused(INVALID, "states[1].out"):
        evaluate(RBTS, [State(), State(out=["L99"])])
    with refused(INVALID, "states[0].available[G1_1]"):
        evaluate(RBTS, [State(available={"G1_1": float("nan")})])
    with refused(INVALID, "case"):
        evaluate(None, [State()])
    with refused(INVALID, "samples"):
        select(RBTS)
    with refused(INVALID, "outcomes[0].buses"):
        aggregate(RBTS, [], [Outcome(buses=[{"bus": "6", "shed_mw": 21}])])
    with refused(INVALID, "outcomes[0].shed_mw"):
        aggregate(RBTS, [], [Outcome(shed_mw=3)])
    with refused(INVALID, "states"):
        aggregate(RBTS, [State(), State()], [Outcome(), Outcome()], method="enumerate")
    with refused(INVALID, "options.method"):
        aggregate(RBTS, [State(weight=0.9), State(weight=0.05)], [Outcome(), Outcome()])
    with refused(INVALID, "page_token"):
        network.ListCases(network_pb.ListCasesRequest(page_token="?!"))
    with refused(INVALID, "name"):
        network.GetCase(network_pb.GetCaseRequest(name="../cases/rbts"))


def test_a_power_flow_and_a_market_over_grpc(platform, network):
    flow = network.SolvePowerFlow(network_pb.SolvePowerFlowRequest(case=RBTS, state=State(out=["L1"])))
    assert flow == adequa.power_flow("rbts", "L1")
    with refused(INVALID, "state.out"):
        network.SolvePowerFlow(network_pb.SolvePowerFlowRequest(case=RBTS, state=State(out=["L99"])))
    stub = EvaluationServiceStub(platform.channels["evaluation"])
    offers = [{"generator": name, "mw": 60, "price_per_mwh": price} for name, price in [("A", 20), ("B", 50)]]
    intervals = [{"offers": offers, "state": {"load_mw": {"2": mw}}} for mw in (30, 100)]
    cleared = stub.ClearMarket(ClearMarketRequest(case=inline(radial_pair()), intervals=intervals)).clearings
    assert [(one.cost_per_h, one.buses[1].price_per_mwh) for one in cleared] == [approx((600, 20)), approx((3200, 50))]
    with refused(INVALID, "intervals[0].offers[0].mw"):
        stub.ClearMarket(ClearMarketRequest(case=RBTS, intervals=[{"offers": [{"generator": "G1_1", "mw": -1}]}]))
