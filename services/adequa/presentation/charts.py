"""The report's charts, as SVG images. No name from a user's file goes into one: captions carry those."""

import base64
import calendar
import io

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from adequa.presentation import tables
from adequa.presentation.diagram import RISK_COLOURS
from adequa.v1.result_pb2 import EffectiveLoadCurve, Result

_BLUE = "#1f5fa8"
_GREY = "#5b6470"
# On Matplotlib's defaults, whatever the user's own settings are. The salt makes the output repeatable.
_style = matplotlib.style.context(
    [
        "default",
        {
            "svg.fonttype": "none",
            "svg.hashsalt": "adequa",
            "font.size": 8.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.edgecolor": _GREY,
        },
    ]
)


def _plain() -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{value:,.10g}")


def _axes(width_in: float, height_in: float) -> Axes:
    axes = Figure(figsize=(width_in, height_in), layout="constrained").subplots()
    axes.xaxis.set_major_formatter(_plain())
    axes.yaxis.set_major_formatter(_plain())
    return axes


def _as_url(axes: Axes) -> str:
    image = io.BytesIO()
    figure = axes.get_figure(root=True)
    assert figure
    figure.savefig(image, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()


@_style
def convergence(result: Result, index: str) -> str:
    """An index's running estimate, in its 95 % interval."""
    steps = [(step.states, getattr(step, index)) for step in result.convergence]
    states, value, lower, upper = np.array([(count, one.value, one.lower, one.upper) for count, one in steps]).T
    axes = _axes(4.2, 2.4)
    axes.fill_between(states, lower, upper, color=_BLUE, alpha=0.18, linewidth=0)
    axes.plot(states, value, color=_BLUE, marker="o", markersize=2.5)
    axes.axhline(value[-1], color=_GREY, linewidth=0.7, linestyle="--")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set(xlim=(0, None), xlabel=tables.draws(result).capitalize(), ylabel=tables.heading(result, index))
    return _as_url(axes)


@_style
def load_curve(curve: EffectiveLoadCurve) -> str:
    """On a logarithmic scale, since what matters is the thin tail beyond the peak."""
    load_mw = np.array(curve.load_mw)
    hours = np.array(curve.hours)
    least_h = min(curve.lole_h.value or 1, 1) / 1000
    shown = np.maximum(hours, least_h / 10)
    axes = _axes(2.8, 2.1)
    axes.semilogy(load_mw, shown, color=_BLUE)
    beyond = load_mw >= curve.peak_mw * (1 - 1e-9)
    axes.fill_between(load_mw[beyond], shown[beyond], least_h / 10, color=RISK_COLOURS[3], alpha=0.4, linewidth=0)
    axes.axvline(curve.peak_mw, color=_GREY, linewidth=0.7, linestyle="--")
    axes.yaxis.set(major_locator=LogLocator(numticks=6), minor_locator=NullLocator(), major_formatter=_plain())
    axes.set(xlim=(0, load_mw[-1]), ylim=(least_h, hours.max() * 2 + 1))
    axes.set(xlabel="Effective load, MW", ylabel="Hours above it")
    return _as_url(axes)


@_style
def month_and_hour(result: Result, index: str) -> str:
    """What each hour of the day in each month adds to an index."""
    cells = np.reshape(getattr(result.chronology, f"{index}_by_month_and_hour"), (12, 24))
    axes = _axes(4.2, 2.7)
    colours = LinearSegmentedColormap.from_list("risk", RISK_COLOURS)
    mesh = axes.pcolormesh(np.ma.masked_equal(cells, 0), cmap=colours, vmin=0, edgecolors="white", linewidth=0.4)
    axes.set_facecolor("#f3f4f6")
    axes.set_yticks(np.arange(12) + 0.5, calendar.month_abbr[1:])
    axes.set(xticks=range(0, 25, 3), xlabel="Hour of the day", ylim=(12, 0))
    axes.figure.colorbar(mesh, label=tables.heading(result, index), format=_plain())
    return _as_url(axes)
