"""Where to draw each bus: at its longitude and latitude, or else so that distances follow the count of branches.

The layout starts from pivot MDS (Brandes and Pich, "Eigensolver Methods for Progressive Multidimensional Scaling
of Large Data") and then lowers the sparse stress (Ortmann, Klimenta and Brandes, "A Sparse Stress Model"). Both
measure distances only to some pivots, so the work grows with the buses and not with their square.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case

# Up to this many buses, every one is a pivot, and several starts are tried.
_SMALL = 150
_PIVOTS = 60
_ROUNDS = 80
_STARTS = 12


def located(case: Case) -> Flags:
    """The buses whose coordinates are used: none, unless most have them and they are not all one point."""
    points = np.column_stack([case.buses.longitude, case.buses.latitude])
    # Files write 0, 0 for a place that is not known.
    known = np.isfinite(points).all(axis=1) & points.any(axis=1)
    return known & (2 * known.sum() > len(known) and len(np.unique(points[known], axis=0)) > 1)


def positions(case: Case) -> Floats:
    """Buses by 2, in any unit, with y upwards."""
    graph = _graph(case)
    known = located(case)
    if not known.any():
        return _by_stress(graph) if len(known) > 2 else np.column_stack([np.arange(len(known)), 0.0 * known])
    points = np.column_stack([case.buses.longitude, case.buses.latitude])
    if np.abs(points[known, 1]).max() <= 90:
        if np.ptp(points[known, 0] % 360) < np.ptp(points[known, 0]) <= 360:
            points[known, 0] %= 360
        points[known, 0] *= np.cos(np.radians(points[known, 1].mean()))
    if not known.all():
        # Each of the others sits at the mean of its neighbours.
        laplacian = sparse.csr_array(csgraph.laplacian(graph))[~known]
        points[~known] = spsolve(laplacian[:, ~known].tocsc(), -laplacian[:, known] @ points[known])
    return points


def spread_out(points: Floats, gap: float, size: Floats) -> Floats:
    """Nudged until none is much nearer than `gap` to another, within a frame from 0 to `size`."""
    turn = np.arange(len(points)) * 2.4
    points = points + gap / 100 * np.column_stack([np.cos(turn), np.sin(turn)])
    for _ in range(_ROUNDS):
        one, other = KDTree(points).query_pairs(gap * 0.97, output_type="ndarray").T
        apart = points[one] - points[other]
        push = apart * (gap / np.maximum(np.hypot(*apart.T), 1e-9) - 1)[:, None] / 3
        np.add.at(points, one, push)
        np.add.at(points, other, -push)
        points = np.clip(points, 0, size)
    return points


def _graph(case: Case) -> sparse.csr_array:
    """Which buses are neighbours. Separate parts are chained together, to be drawn side by side."""
    shape = (len(case.buses),) * 2
    one, other = case.element_buses.T
    part = csgraph.connected_components(sparse.csr_array((np.ones(len(one)), (one, other)), shape=shape), False)[1]
    first = np.unique(part, return_index=True)[1]
    last = len(part) - 1 - np.unique(part[::-1], return_index=True)[1]
    one = np.append(one, last[:-1])
    other = np.append(other, first[1:])
    graph = sparse.csr_array((1.0 * (one != other), (one, other)), shape=shape)
    return (graph + graph.T > 0).astype(float)


def _pivots(graph: sparse.csr_array, count: int) -> tuple[Ints, Floats]:
    """Each as far as can be from those before it; and buses by pivots, the hops between them."""
    pivots = []
    hops = []
    nearest = np.full(graph.shape[0], np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        hops.append(csgraph.dijkstra(graph, indices=pivots[-1], unweighted=True))
        nearest = np.minimum(nearest, hops[-1])
    return np.array(pivots), np.array(hops).T


def _by_stress(graph: sparse.csr_array) -> Floats:
    count = graph.shape[0]
    pivots, hops = _pivots(graph, count if count <= _SMALL else _PIVOTS)
    squares = hops**2 - (hops**2).mean(axis=0)
    axes, sizes, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    start = axes[:, :2] * np.sqrt(sizes[:2]) @ [1, 1j]
    start *= hops.max() / np.abs(start - start[0]).max()
    # A pivot stands for the buses that are nearest to it.
    weight = np.bincount(hops.argmin(axis=1), minlength=len(pivots)) / np.where(hops > 0, hops, np.inf) ** 2
    shakes = np.random.default_rng(0).normal(size=(_STARTS if count <= _SMALL else 1, count, 2)) @ [1, 1j]
    tries = [_relaxed(start + shake * (0.1 + 0.2 * at), graph, pivots, hops, weight) for at, shake in enumerate(shakes)]
    best = min(tries, key=lambda at: round((weight * (np.abs(at[:, None] - at[pivots]) - hops) ** 2).sum(), 3))
    # With its longest side across the page.
    best = (best - best.mean()) * np.exp(-0.5j * np.angle(((best - best.mean()) ** 2).sum()))
    return np.column_stack([best.real, best.imag])


def _relaxed(at: np.ndarray, graph: sparse.csr_array, pivots: Ints, hops: Floats, weight: Floats) -> np.ndarray:
    """Each bus moves to the weighted mean of where the pivots and its neighbours would have it. Points are complex."""
    edges = graph.tocoo()
    total = weight.sum(axis=1) + graph.sum(axis=1)

    def direction(apart: np.ndarray) -> np.ndarray:
        return apart / np.maximum(np.abs(apart), 1e-9)

    for _ in range(_ROUNDS):
        wanted = weight @ at[pivots] + (weight * hops * direction(at[:, None] - at[pivots])).sum(axis=1)
        np.add.at(wanted, edges.row, at[edges.col] + direction(at[edges.row] - at[edges.col]))
        at = 0.2 * at + 0.8 * wanted / total
    return at
