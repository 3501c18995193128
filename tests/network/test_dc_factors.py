import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from adequa.model.arrays import each_row_through
from adequa.network import dc
from adequa.network.elimination import EliminatedNetwork
from adequa.network.islands import Islands
from adequa.network.kernels.topology import find_flows, set_outages
from tests.support.networks import random_network, random_states, triangle


def test_factors_of_a_triangle_by_hand():
    case = triangle()
    to_bus_3 = dc.intact(case).ptdf(np.arange(3))[:, case.buses.position["3"]]
    assert to_bus_3 == approx([-1 / 3, -1 / 3, -2 / 3])
    factors, splits = dc.lodf(case, np.arange(3), np.array([2]))
    assert (factors[:, 0], list(splits)) == (approx([1, 1, -1]), [False])


@pytest.mark.parametrize(("seed", "buses"), [*((seed, None) for seed in range(30)), (1, 450)])
def test_outage_updates_equal_a_direct_solve(seed, buses):
    case = random_network(seed, buses)
    ends, every = dc.incidence(case).toarray(), np.arange(len(case.branches))
    susceptance = 100 / (case.branches.x_pu * case.branches.tap)
    network = EliminatedNetwork(len(case.buses), case.from_bus, case.to_bus, susceptance)
    # One topology goes through all the states, as it does in a study.
    topology = network.new_topology()
    for branch_out in random_states(case, seed, 4).branch_out:
        assert set_outages(topology, np.flatnonzero(branch_out))
        island, of_bus = topology.graph.island[network.node_of_bus], Islands.find(case, branch_out).of_bus
        assert ((island == island[:, None]) == (of_bus == of_bus[:, None])).all()
        members = of_bus == np.unique(of_bus)[:, None]
        injection = np.random.default_rng(seed).normal(0, 50, len(case.buses))
        injection -= (members @ injection / members.sum(axis=1)) @ members
        b = ~branch_out * susceptance
        laplacian = ends.T @ (b[:, None] * ends)

        flows_mw = np.zeros(len(every))
        find_flows(topology, injection[np.argsort(network.node_of_bus)], flows_mw)
        assert flows_mw == approx(b * (ends @ np.linalg.lstsq(laplacian, injection)[0]), abs=1e-6)

        shift = np.radians(case.branches.shift_deg)
        angle = np.linalg.lstsq(laplacian, injection + ends.T @ (b * shift))[0]
        expected = approx(b * (ends @ angle - shift), abs=1e-6)
        plain = dc.topology(case, branch_out)
        assert plain.flows_mw(injection[None])[0] == expected
        assert plain.ptdf(every) @ injection + plain.flows_mw(0 * injection[None])[0] == expected


def test_long_rows_go_through_a_sparse_matrix_as_short_ones_do():
    rng = np.random.default_rng(0)
    for width in (50, 2500):
        matrix, rows = sparse.random_array((30, width), density=0.01, format="csr", rng=rng), rng.random((3, width))
        assert each_row_through(matrix, rows) == approx(rows @ matrix.toarray().T)
