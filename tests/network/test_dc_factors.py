import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.sparse.linalg import splu

from adequa.model.arrays import each_row_through
from adequa.network import dc, sparse_vectors
from adequa.network.islands import Islands
from adequa.network.topologies import Topologies
from tests.support.networks import random_network, random_states, triangle


def test_factors_of_a_triangle_by_hand():
    case = triangle()
    to_bus_3 = dc.intact(case).ptdf(np.arange(3))[:, case.buses.position["3"]]
    assert to_bus_3 == approx([-1 / 3, -1 / 3, -2 / 3])
    factors, splits = dc.lodf(case, np.arange(3), np.array([2]))
    assert (factors[:, 0], list(splits)) == (approx([1, 1, -1]), [False])


@pytest.mark.parametrize("held", [True, False])
@pytest.mark.parametrize(("seed", "buses"), [*((seed, None) for seed in range(15)), (1, 450)])
def test_outage_updates_equal_a_direct_solve(seed, buses, held, monkeypatch):
    case = random_network(seed, buses)
    if not held:
        monkeypatch.setattr(dc, "_KEPT_CELLS", 0)
    assert (dc.intact(case).sparse_vectors is None) == held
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


def test_sparse_vectors_give_the_inverse_or_decline(monkeypatch):
    chain = sparse.diags_array([-np.ones(39), 2.1 * np.ones(40), -np.ones(39)], offsets=[-1, 0, 1], format="csc")
    factors, units = splu(chain, "MMD_AT_PLUS_A", 1e-3), sparse.eye_array(40, format="csr")
    found = sparse_vectors.SparseVectors.of(factors, units).products(*np.divmod(np.arange(1600), 40))
    assert found == approx(np.linalg.inv(chain.toarray()).ravel())
    pivoted = splu(sparse.csc_array([[0.0, 1.0], [1.0, 0.0]]))
    assert sparse_vectors.SparseVectors.of(pivoted, units[:2, :2]) is None
    monkeypatch.setattr(sparse_vectors, "_MOST_ENTRIES", 100)
    assert sparse_vectors.SparseVectors.of(factors, units) is None


def test_long_rows_go_through_a_sparse_matrix_as_short_ones_do():
    rng = np.random.default_rng(0)
    for width in (50, 2500):
        matrix, rows = sparse.random_array((30, width), density=0.01, format="csr", rng=rng), rng.random((3, width))
        assert each_row_through(matrix, rows) == approx(rows @ matrix.toarray().T)
