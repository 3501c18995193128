import grpc
import pytest

from tests.support.platform import address_of, deployment

SERVICES = ("network", "selection", "evaluation", "indices", "studies")


@pytest.fixture(scope="package")
def platform(tmp_path_factory):
    """Every service in a process of its own, and a worker for evaluation apart from the other queues."""
    with deployment(tmp_path_factory.mktemp("platform")) as running:
        servers = {name: running.serve(name) for name in SERVICES}
        running.work("network", "selection", "indices")
        running.work("evaluation")
        running.addresses = {name: address_of(server) for name, server in servers.items()}
        running.channels = {name: grpc.insecure_channel(address) for name, address in running.addresses.items()}
        yield running
        for channel in running.channels.values():
            channel.close()
