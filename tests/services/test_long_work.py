"""Operations, views and reserved workers, on the shared platform."""

import json
from hashlib import sha256

import grpc
import pytest

import adequa
from adequa.model.errors import AlreadyExistsError, NotFoundError
from adequa.options.messages import options_from_keywords
from adequa.v1 import equivalent_service_pb2 as equivalents
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.evaluation_service_pb2 import ClearMarketRequest
from adequa.v1.evaluation_service_pb2_grpc import EvaluationServiceStub
from adequa.v1.planning_service_pb2 import ComparePlansRequest
from adequa.v1.planning_service_pb2_grpc import PlanningServiceStub
from adequa.v1.selection_service_pb2 import RankOutagesRequest
from adequa.v1.study_service_pb2_grpc import StudyServiceStub
from tests.support.platform import ENDLESS, QUICK, adequa_cli, eventually

RBTS = {"name": "cases/rbts"}


def sweep(**options):
    plans = [{"options": {"load_scale": scale}} for scale in (1.01, 1.02, 1.03)]
    return ComparePlansRequest(case=RBTS, options=options_from_keywords(**options), plans=plans)


def test_each_kind_gives_what_its_function_does(platform, client, rbts):
    def answer(request):
        return client.wait_operation(client.submit_operation(request, rbts).name)

    tables = answer(equivalents.ComputeDeliveryTablesRequest(options={"order": 1}))
    assert tables == adequa.delivery_tables(rbts, order=1)
    assert answer(equivalents.ComputeLoadPointIndicesRequest(tables=tables)) == adequa.load_point_indices(rbts, tables)
    assert answer(RankOutagesRequest()) == adequa.rank(rbts)
    area = {"study_area": "3-6", "load": "peak"}
    reduced = answer(equivalents.ReduceCaseRequest(options=options_from_keywords(**area), case_id="by-operation"))
    with adequa.Client(platform.addresses["network"]) as network:
        assert network.get_case(reduced.name).hash == adequa.equivalent(rbts, **area)[0].hash


def test_many_intervals_are_cleared_in_several_jobs(platform, client):
    intervals = [{"state": {"load_scale": 0.5 + number / 200}} for number in range(70)]
    request = ClearMarketRequest(case={"name": "rts79"}, intervals=intervals)
    name = client.submit_operation(request).name
    blocking = EvaluationServiceStub(platform.channels["evaluation"]).ClearMarket(request)
    costs = [one.cost_per_h for one in client.wait_operation(name).clearings]
    assert costs == pytest.approx([one.cost_per_h for one in blocking.clearings], rel=1e-9)
    assert client.get_operation(name).metadata.steps_done == 2
    request.intervals[69].state.out.append("none")
    failed = client.status().failed_operations
    with pytest.raises(adequa.InputError, match=r"intervals\[69\]"):
        client.wait_operation(client.submit_operation(request).name)
    assert client.status().failed_operations == failed + 1


def test_the_command_line_runs_an_operation_once_and_it_leaves_nothing(platform, client, rbts):
    server = platform.addresses["studies"]
    words = ["submit", "credit", "rbts", "samples=500", "load=peak", "--request", '{"resource": ["G2_1"]}']
    name = adequa_cli("operation", *words, "--request-id", "once", server=server).stdout.strip()
    printed = json.loads(adequa_cli("operation", "wait", name, server=server).stdout)
    assert printed["elcc_mw"]["value"] == adequa.credit(rbts, "G2_1", samples=500, load="peak").elcc_mw.value
    assert [one.name for one in client.operations(kind="credit")] == [name]
    with pytest.raises(AlreadyExistsError):
        client.submit_operation(sweep(**QUICK), request_id="once")
    with pytest.raises(NotFoundError):
        client.get(name.removeprefix("operations/"))
    client.delete_operation(name)
    assert platform.store.redis.keys(f"*{name.removeprefix('operations/')}*") == []
    assert [one.action for one in client.audit_entries() if one.name == name] == ["deleted", "created"]


def test_a_blocking_call_stops_and_leaves_nothing_when_its_caller_goes(platform, client):
    before = [*client.studies(), *client.operations()]
    call = PlanningServiceStub(platform.channels["studies"]).ComparePlans.future(sweep(**ENDLESS))
    eventually(lambda: any(one.metadata.states for one in client.operations(state="running")))
    call.cancel()
    eventually(lambda: {one.name for one in (*client.studies(), *client.operations())} <= {one.name for one in before})
    assert platform.evaluation().waiting == 0


def test_chunks_to_go_are_counted_before_any_has_ended_and_a_reserved_worker_takes_only_urgent_work(platform, client):
    """The one ordinary process is held by the first of this study's chunks, which takes minutes."""
    reserved = platform.work("evaluation", "--reserved")
    slow = client.submit("cases/rts96", model="ac", method="enumerate", order=2, load="profile", load_scale=1.3).name
    eventually(lambda: platform.evaluation().running and platform.evaluation().reserved_workers)
    assert client.run("cases/rbts", priority="high", timeout_s=60, **QUICK).work.states == QUICK["samples"]
    queue = platform.evaluation()
    assert queue.running == 1 and queue.waiting > 0
    assert client.status().outstanding_jobs > 4 * (queue.running + queue.waiting)
    assert not client.cancel(slow).HasField("result")
    reserved.terminate()
    assert reserved.wait(30) == 0


def test_a_result_of_10_000_buses_suits_a_default_client(platform, client):
    stub = StudyServiceStub(platform.channels["studies"])
    small = client.submit("cases/rbts", **QUICK).name
    client.wait(small)
    archive = stub.ExportStudy(pb.ExportStudyRequest(name=small))
    whole = archive.study.result
    del whole.buses[:]
    for bus in map(str, range(10_000)):
        whole.buses.add(bus=bus, eens_mwh={"value": 1})
        whole.curves.add(bus=bus, load_mw=range(30), hours=range(30))
    name = stub.ImportStudy(pb.ImportStudyRequest(archive=archive)).name
    for study in (
        stub.GetStudy(pb.GetStudyRequest(name=name)),
        stub.CancelStudy(pb.CancelStudyRequest(name=name)),
        *stub.WatchStudy(pb.WatchStudyRequest(name=name)),
    ):
        assert (study.view, study.result.system, len(study.result.buses)) == (pb.RESULT_VIEW_SUMMARY, whole.system, 0)
    with pytest.raises(grpc.RpcError, match="larger than max"):
        stub.GetStudy(pb.GetStudyRequest(name=name, view=pb.RESULT_VIEW_FULL))
    pages = [stub.ListStudyBuses(pb.ListStudyBusesRequest(name=name, page_size=1000))]
    while token := pages[-1].next_page_token:
        pages.append(stub.ListStudyBuses(pb.ListStudyBusesRequest(name=name, page_size=1000, page_token=token)))
    assert [curve for page in pages for curve in page.curves] == list(whole.curves)
    assert client.wait(name).message == client.get(name).result == whole
    client.delete(name)


def test_a_fingerprint_is_of_values_and_an_earlier_releases_still_matches(platform):
    stub = StudyServiceStub(platform.channels["studies"])
    request = pb.CreateStudyRequest(case=RBTS, request_id="printed", handling={"timeout": {"nanos": 1_000_000}})
    name = stub.CreateStudy(request).name
    key = platform.store.key("study", name.removeprefix("studies/"))
    values = b'["",["CreateStudyRequest",[[1,[[1,"cases/rbts"]]],[3,"printed"],[4,[[3,[[2,1000000]]]]]]]]'
    assert platform.store.redis.hget(key, "fingerprint").decode() == "fields:" + sha256(values).hexdigest()
    released = sha256(b"CreateStudyRequest" + request.SerializeToString(deterministic=True)).hexdigest()
    platform.store.redis.hset(key, "fingerprint", released)
    assert stub.CreateStudy(request).name == name


def test_failed_studies_are_counted(client):
    eventually(lambda: not client.status().open_studies)
    before = client.status().failed_studies
    with pytest.raises(adequa.InputError):
        client.run("cases/rts96", method="enumerate", order=6)
    assert client.status().failed_studies == before + 1


def test_scripts_touch_only_the_keys_that_they_declare(platform, client):
    """As the server itself reports them."""
    touched = 0
    with platform.store.redis.monitor() as monitor:
        name = client.submit("cases/rbts", priority="high", **QUICK).name
        client.wait(name)
        client.delete(name)
        platform.store.redis.echo("end")
        declared = None
        while not (line := monitor.connection.read_response()).endswith(b'"end"'):
            words = line.split(b'" "')
            if b'] "EVALSHA' in words[0]:
                declared = words[3 : 3 + int(words[2])]
            elif b" lua] " in words[0] and len(words) > 1 and not words[0].endswith(b"PUBLISH"):
                assert words[1].rstrip(b'"') in declared
                touched += 1
    assert touched > 100
