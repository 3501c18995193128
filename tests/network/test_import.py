"""The network service reads uploads as the command line reads files."""

from adequa.platform.rpc.network import NetworkService
from adequa.v1 import network_service_pb2 as pb
from tests.network.samples import raw, read

RATES, LIST = "id,for,mttr_h\nG1_A,0.1,20\n", "CONTINGENCY A\nDISCONNECT BUS 1\nEND\n"


def check(text, **options):
    request = pb.CheckCaseRequest(files={"files": [{"data": text.encode()}], **options})
    return NetworkService(pb.DESCRIPTOR.services_by_name["NetworkService"], cases=None).CheckCase(request, None)


def test_an_upload_takes_every_option():
    options = {"outage_data": {"data": RATES.encode()}, "contingencies": {"data": LIST.encode()}}
    summary = check(raw(), **options, typical_outages=True).summary
    assert summary.case_hash == read(raw(), RATES, LIST, typical_outages=True).hash != read(raw(), RATES, LIST).hash
    assert (summary.buses, summary.load_mw, summary.capacity_mw) == (4, 80, 150)


def test_a_file_with_no_name_is_placed_by_its_field():
    (problem,) = check(raw().replace("80, 20", "x, 20")).problems
    assert (problem.where, problem.field) == ("files[0], line 9", "PL")
