import grpc
import pytest

import adequa
from adequa.execution.stages import STAGES
from tests.support.platform import address_of, deployment

QUEUES = list(STAGES)
SERVICES = [*QUEUES, "studies"]


@pytest.fixture(scope="package")
def platform(tmp_path_factory):
    """Every service in a process of its own, and a worker for evaluation apart from the other queues."""
    with deployment(tmp_path_factory.mktemp("platform")) as running:
        servers = {name: running.serve(name) for name in SERVICES}
        running.work(*(queue for queue in QUEUES if queue != "evaluation"))
        running.work("evaluation")
        running.addresses = {name: address_of(server) for name, server in servers.items()}
        running.channels = {name: grpc.insecure_channel(address) for name, address in running.addresses.items()}
        yield running
        for channel in running.channels.values():
            channel.close()


@pytest.fixture
def client(platform):
    with adequa.Client(platform.addresses["studies"]) as connected:
        yield connected
