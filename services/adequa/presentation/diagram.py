"""The network diagram: buses coloured by what they lose, and the branches that the diagnosis names."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.text import printable
from adequa.presentation import layout, tables
from adequa.presentation.figures import with_error
from adequa.v1.result_pb2 import Result, Saving

WIDTH = 900
_MOST_HEIGHT = 680
_MARGIN = 40
# Pale to dark, so that the order survives a grey print and colour blindness.
RISK_COLOURS = ("#fff3c4", "#fed976", "#fd9f43", "#f4562c", "#c3121f", "#6d0220")
_EVERY_NAME_UP_TO = 130
_NAMED_BUSES = 10
_MARKED_BRANCHES = 3
_LONGEST_LABEL = 16
_LETTER_WIDTH = 7.4
_LINE_HEIGHT = 13


@dataclass(frozen=True)
class Node:
    x: float
    y: float
    radius: float
    colour: str  # Empty where no load was lost.
    generates: bool
    studied: bool
    tip: str


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    text: str
    kind: str


@dataclass(frozen=True)
class Diagram:
    height: float
    detailed: bool
    geographic: bool
    paths: dict[str, str]  # By kind of line, as SVG path data.
    nodes: list[Node]  # The worst last, to be drawn on top.
    labels: list[Label]
    legend: list[tuple[str, str]]


def diagram(result: Result, case: Case) -> Diagram:
    """`case` is in service and sorted, so that the order of a file's rows does not change the picture."""
    count = len(case.buses)
    index = tables.main_indices(result)[1]
    detailed = count <= _EVERY_NAME_UP_TO
    largest = float(np.clip(95 / math.sqrt(count), 2.5, 19))
    points, height = _fitted(layout.positions(case), largest * (3.4 if detailed else 1.5))
    inside = tables.in_study_area(result)
    estimates = {bus.bus: getattr(bus, index) for bus in result.buses if inside(bus.bus)}
    risk = np.array([estimates[bus].value if bus in estimates else 0.0 for bus in case.buses.id])
    steps = _steps(risk)
    shades = np.linspace(0, len(RISK_COLOURS) - 1, len(steps) + 1).round().astype(int)
    grade = shades[np.searchsorted(steps, risk, side="right")]
    load_mw = case.bus_load_mw
    radius = largest * (0.35 + 0.65 * np.sqrt(load_mw / max(load_mw.max(), 1e-9)))
    worst = np.argsort(-risk, kind="stable")
    named = worst if detailed else worst[: min(_NAMED_BUSES, np.count_nonzero(risk))]
    if not detailed:
        # Among thousands, the few that matter must not be specks.
        radius = np.where(risk > 0, np.maximum(radius, largest * (0.9 + 0.3 * grade)), radius)
    generates = (case.generators.pmax_mw @ case.generator_shares > 0) & detailed
    nodes = [
        Node(
            x=round(points[at, 0], 1),
            y=round(points[at, 1], 1),
            radius=round(radius[at], 1),
            colour=RISK_COLOURS[grade[at]] if risk[at] > 0 else "",
            generates=generates[at],
            studied=bus in estimates,
            tip=f"Bus {tables.bus_label(bus, case.buses.name[at])}"
            + (f": {with_error(estimates[bus])} {tables.unit(result, index)}" if risk[at] else ""),
        )
        for at in worst[::-1]
        for bus in [case.buses.id[at]]
    ]
    paths, marks = _lines(result, case, points, largest * 0.6, radius + 6 if detailed else None)
    # Where every bus is labelled, there is room only for ids.
    names = case.buses.id if detailed else np.where(case.buses.name != "", case.buses.name, case.buses.id)
    wanted = [(points[at], radius[at] + 3 * generates[at], names[at], "bus") for at in named]
    obstacles = np.column_stack([points, radius, radius])[named]
    labels = list(_labels([*wanted, *marks], obstacles, _along_lines(case, points), height))
    legend = [(RISK_COLOURS[at], text) for at, text in zip(shades, _ranges(steps), strict=True)] if risk.any() else []
    return Diagram(height, detailed, bool(layout.located(case).any()), paths, nodes, labels, legend)


def _fitted(points: Floats, gap: float) -> tuple[Floats, float]:
    """On the page, with y downwards; and the page's height."""
    room = np.array([WIDTH, _MOST_HEIGHT]) - 2 * _MARGIN
    extent = np.ptp(points, axis=0)
    # A handful of buses need not fill a page.
    scale = (np.minimum(room, 200 * math.sqrt(len(points))) / np.maximum(extent, 1e-9)).min()
    size = np.array([room[0], max(extent[1] * scale, min(gap * math.sqrt(len(points)), room[1]))])
    centred = (points - points.min(axis=0) - extent / 2) * [scale, -scale] + size / 2
    return layout.spread_out(centred, gap, size) + _MARGIN, round(size[1] + 2 * _MARGIN)


def _steps(risk: Floats) -> list[float]:
    """The round values between colours: the finest series that spans most of the buses at risk."""
    if not (risk > 0).any():
        return []
    low, high = np.quantile(risk[risk > 0], [0.05, 1])
    top = math.floor(math.log10(high))
    most = len(RISK_COLOURS) - 1
    for series in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        values = (float(f"{digit}e{power}") for power in range(top - 6, top + 1) for digit in series)
        if len(steps := [value for value in values if low < value <= high]) <= most:
            break
    return steps[-most:] or [float(f"{high // 10.0**top:.0f}e{top}") * (1 - 1e-12)]


def _ranges(steps: list[float]) -> list[str]:
    words = [f"{step:,.10g}" for step in steps]
    return [f"under {words[0]}", *map(" to ".join, pairwise(words)), f"{words[-1]} or more"]


def _leading(savings: Iterable[Saving], position: dict[str, int]) -> dict[int, str]:
    """The first few that are lines of the diagram, unless they are trifles beside the largest."""
    gains = tables.clear_gains(savings)
    large = [one.id for one in gains if one.id in position and one.eens_mwh.value >= gains[0].eens_mwh.value / 100]
    return {position[name]: name for name in large[:_MARKED_BRANCHES]}


def _lines(
    result: Result, case: Case, points: Floats, gap: float, clear: Floats | None
) -> tuple[dict[str, str], list[tuple]]:
    """Path data by kind, and the labels of the marked lines. Parallel circuits bow apart, and all bow to stay
    `clear` of other buses, which they would seem to join."""
    first = len(case.generators)
    count = len(case.components.id)
    branches = {name: first + at for name, at in case.branches.position.items()}
    lines = {name: at for name, at in case.components.position.items() if at >= first}
    marked = {
        "rating": _leading(result.diagnosis.branch_ratings, branches),
        "outage": _leading(result.diagnosis.outages, lines),
    }
    parallel = defaultdict(list)
    paths = defaultdict(list)
    labels = []
    for line in range(first, count):
        parallel[tuple(sorted(case.element_buses[line]))].append(line)
    for (one, other), circuits in parallel.items():
        start = points[one]
        end = points[other]
        across = (end - start)[::-1] * [1, -1] / max(math.dist(start, end), 1e-9)
        aside = 0.0 if clear is None else _detour(one, other, across, points, clear)
        for place, line in enumerate(circuits):
            bow = across * (aside + gap * (place - (len(circuits) - 1) / 2))
            middle = (start + end) / 2 + bow
            data = "M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}".format(*start, *middle + bow, *end)
            kinds = [kind for kind, named in marked.items() if line in named]
            for kind in ["branch" if line < first + len(case.branches) else "link", *kinds]:
                paths[kind].append(data)
            labels += [(middle, 3.0, marked[kind][line], kind) for kind in kinds[:1]]
    return {kind: "".join(paths[kind]) for kind in ("branch", "link", *marked) if kind in paths}, labels


def _detour(one: int, other: int, across: Floats, points: Floats, clear: Floats) -> float:
    """The least bow, at the line's middle, that keeps it off the buses between its ends."""
    along = np.linspace(0, 1, 41)[:, None]
    others = np.setdiff1d(np.arange(len(points)), [one, other])
    straight = points[one] + along * (points[other] - points[one])
    bows = np.array([0, 8, -8, 16, -16, 26, -26, 38, -38])
    curves = straight + bows[:, None, None] * 4 * along * (1 - along) * across
    nearest = np.linalg.norm(curves[:, :, None] - points[others], axis=3).min(axis=1)
    return float(bows[np.maximum(clear[others] - nearest, 0).sum(axis=1).argmin()])


def _along_lines(case: Case, points: Floats) -> Floats:
    """Points on the lines, for labels to keep off."""
    start, end = points[case.element_buses[len(case.generators) : len(case.components.id)].T]
    return (start + np.linspace(0, 1, 25)[:, None, None] * (end - start)).reshape(-1, 2)


def _labels(wanted: list[tuple], boxes: Floats, lines: Floats, height: float) -> Iterator[Label]:
    """Each on the side of its point where it hides least. A box is a centre and two half sides."""
    turns = np.radians([-90, 0, 90, 180, -45, 45, 135, -135])
    sides = np.column_stack([np.cos(turns), np.sin(turns)])
    page = np.array([WIDTH, height])
    for point, clearance, name, kind in wanted:
        text = printable(name)
        text = text if len(text) <= _LONGEST_LABEL else f"{text[:8]}…{text[-7:]}"
        half = np.array([len(text) * _LETTER_WIDTH, _LINE_HEIGHT]) / 2
        centres = np.clip(point + sides * (clearance + 2) + np.sign(sides.round(3)) * half, half, page - half)
        overlap = np.maximum(half + boxes[:, 2:] - np.abs(centres[:, None] - boxes[:, :2]), 0).prod(axis=2).sum(axis=1)
        crossed = (np.abs(centres[:, None] - lines) < half + 2).all(axis=2).sum(axis=1)
        best = centres[(overlap + 4 * np.minimum(crossed, 10)).argmin()]
        boxes = np.vstack([boxes, [*best, *half]])
        yield Label(round(best[0], 1), round(best[1], 1), text, kind)
