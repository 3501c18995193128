import numpy as np
import pytest
from pytest import approx

from adequa.network import dc
from adequa.network.islands import Islands
from adequa.network.topologies import Topologies
from tests.support.networks import random_network, random_states, triangle


def test_factors_of_a_triangle_by_hand():
    case = triangle()
    to_bus_3 = dc.intact(case).ptdf(np.arange(3))[:, case.buses.position["3"]]
    assert to_bus_3 == approx([-1 / 3, -1 / 3, -2 / 3])
    factors, splits = dc.lodf(case, np.arange(3), np.array([2]))
    assert (factors[:, 0], list(splits)) == (approx([1, 1, -1]), [False])


@pytest.mark.parametrize(("seed", "buses"), [*((seed, None) for seed in range(15)), (1, 450)])
def test_outage_updates_equal_a_direct_solve(seed, buses):
    case = random_network(seed, buses)
    ends, every = dc.incidence(case).toarray(), np.arange(len(case.branches))
    outages = random_states(case, seed, 4).branch_out
    topologies = Topologies(dc.intact(case), outages)
    for which, branch_out in zip(np.arange(4)[:, None], outages, strict=True):
        members = topologies.parts(which).members[0]
        assert (members.argmax(axis=0) == Islands.find(case, branch_out).of_bus).all()
        injection = np.random.default_rng(seed).normal(0, 50, len(case.buses))
        injection -= (members @ injection / members.sum(axis=1)) @ members
        b = ~branch_out * 100 / (case.branches.x_pu * case.branches.tap)
        shift = np.radians(case.branches.shift_deg)
        angle = np.linalg.lstsq(ends.T @ (b[:, None] * ends), injection + ends.T @ (b * shift))[0]
        expected = approx(b * (ends @ angle - shift), abs=1e-6)
        assert topologies.flows_mw(which, injection[None])[0] == expected
        assert dc.topology(case, branch_out).flows_mw(injection[None])[0] == expected
        loop_mw = topologies.flows_mw(which, 0 * injection[None])[0]
        assert topologies.ptdf(which, every[None])[0] @ injection + loop_mw == expected
