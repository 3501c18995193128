"""The equivalent and planning services and the outage RPCs give what this process does."""

import adequa
from adequa.options.messages import options_from_keywords
from adequa.v1 import equivalent_service_pb2 as equivalents
from adequa.v1 import planning_service_pb2 as planning
from adequa.v1 import selection_service_pb2 as selection
from adequa.v1.equivalent_service_pb2_grpc import EquivalentServiceStub
from adequa.v1.planning_service_pb2_grpc import PlanningServiceStub
from adequa.v1.selection_service_pb2_grpc import SelectionServiceStub
from tests.support.networks import extended
from tests.support.platform import figures

RBTS, AREA = {"name": "cases/rbts"}, {"study_area": "3-6", "load": "peak"}


def test_outages_are_listed_and_ranked(platform):
    stub, case = SelectionServiceStub(platform.channels["selection"]), {"name": "cases/rts79-substations"}
    assert stub.ListOutages(selection.ListOutagesRequest(case=case)) == adequa.outages("rts79-substations")
    ranked = stub.RankOutages(selection.RankOutagesRequest(case=case)).outages
    assert [one.id for one in ranked[:10]] == [one.id for one in adequa.rank("rts79-substations").outages[:10]]


def test_an_equivalent_is_stored_and_studied(platform, client):
    stub = EquivalentServiceStub(platform.channels["equivalents"])
    assert stub.ScreenCase(equivalents.ScreenCaseRequest(case=RBTS, study_area="3-6")) == adequa.screen("rbts", "3-6")
    request = equivalents.ReduceCaseRequest(case=RBTS, options=options_from_keywords(**AREA), case_id="reduced")
    local = adequa.equivalent("rbts", **AREA)[0]
    assert figures(client.run(stub.ReduceCase(request).name, samples=500)) == figures(adequa.run(local, samples=500))


def test_a_study_reduces_first_on_the_equivalents_queue(client):
    assert figures(client.run("rbts", samples=500, **AREA)) == figures(adequa.run("rbts", samples=500, **AREA))


def test_tables_and_contracts(platform, rbts):
    stub, gencos = EquivalentServiceStub(platform.channels["equivalents"]), {"name": "cases/rts79-gencos"}
    assert stub.ComputeCapacityTables(equivalents.ComputeCapacityTablesRequest(case=RBTS)) == adequa.capacity_tables(
        rbts
    )
    assert stub.ComputeContractRisk(equivalents.ComputeContractRiskRequest(case=gencos)) == adequa.contract_risk(
        "rts79-gencos"
    )
    tables = stub.ComputeDeliveryTables(equivalents.ComputeDeliveryTablesRequest(case=RBTS, options={"order": 1}))
    read = stub.ReadDeliveryTables(equivalents.ReadDeliveryTablesRequest(tables=tables, profile=rbts.profile))
    assert read == adequa.delivery_indices(adequa.delivery_tables(rbts, order=1), rbts.profile)
    joined = stub.ComputeLoadPointIndices(equivalents.ComputeLoadPointIndicesRequest(case=RBTS, tables=tables))
    assert joined == adequa.load_point_indices(rbts, tables)


def test_credit_and_comparison_run_on_the_workers(platform, rbts):
    stub, options = PlanningServiceStub(platform.channels["studies"]), {"samples": 1000, "load": "peak"}
    asked = {"case": RBTS, "options": options_from_keywords(**options)}
    credit = stub.ComputeCredit(planning.ComputeCreditRequest(resource=["G2_1"], **asked))
    assert credit.elcc_mw == adequa.credit(rbts, "G2_1", **options).elcc_mw
    second = rbts.branches.rows()[-1] | {"id": "L10"}
    plan = planning.Plan(name="line", changes={"branches": [second]})
    found = stub.ComparePlans(planning.ComparePlansRequest(plans=[plan], **asked))
    assert found.plans == adequa.compare(rbts, {"line": extended(rbts, branches=[second])}, **options).plans
