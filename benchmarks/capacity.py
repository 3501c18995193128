"""How often the intervals of margins and marginal credits hold the truth, and `accredit` against `credit`.

ADEQUA_SEEDS sets the number of seeds, which is 200 by default."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

import adequa
from adequa.model.case import Case
from adequa.v1.result_pb2 import Estimate
from benchmarks.harness import print_table, timed


def capacity_table(case: Case, without: int | None = None) -> np.ndarray:
    """By whole MW available: its probability."""
    table = np.ones(1)
    for unit, size_mw in enumerate(case.generators.pmax_mw.astype(int)):
        out = case.components.unavailability[unit]
        if unit != without:
            table = out * np.pad(table, (0, size_mw)) + (1 - out) * np.pad(table, (size_mw, 0))
    return table


def exact_credits(case: Case, load_mw: float) -> dict[str, float]:
    """On a copper plate, a unit's credit is the chance that it runs while load is lost."""
    units = case.generators
    lolp = capacity_table(case)[: int(np.ceil(load_mw))].sum()
    credits = {}
    for unit, name in enumerate(units.id):
        short = capacity_table(case, unit)[: int(np.ceil(load_mw - units.pmax_mw[unit]))].sum()
        credits[name] = (1 - case.components.unavailability[unit]) * short / lolp
    return credits


def exact_margin_mw(case: Case, ppm: float) -> float:
    table = capacity_table(case)

    def excess(load_mw: float) -> float:
        return 1e6 * np.maximum(load_mw - np.arange(len(table)), 0) @ table / load_mw - ppm

    return brentq(excess, 1, len(table)) - case.loads.pd_mw.sum()


def holds(estimate: Estimate, truth: float) -> bool:
    return estimate.lower <= truth <= estimate.upper


def coverage(seeds: int) -> Iterator[list[str]]:
    case = adequa.load_case("rbts")
    options = {"model": "copperplate", "load": "peak", "workers": 1}
    plain = {"variance_reduction": "none", "samples": 20_000}
    truth = exact_credits(case, case.loads.pd_mw.sum())
    for title, method in [("sampling", {"samples": 4000}), ("in sequence", {"method": "sequential", "years": 30})]:
        held = [
            holds(one.marginal_credit, truth[one.name])
            for seed in range(seeds)
            for one in adequa.accredit(case, "generator", seed=seed, **options, **method).classes
        ]
        yield [f"Units' credits, {title}", str(len(held)), f"{np.mean(held):.1%}"]
    margin_mw = exact_margin_mw(case, 500)
    held = [
        holds(adequa.margin(case, standard_ppm=500, seed=seed, **options, **plain).load_add_mw, margin_mw)
        for seed in range(seeds)
    ]
    yield ["Margin at 500 ppm, plain sampling", str(len(held)), f"{np.mean(held):.1%}"]


def speed(**options: Any) -> Iterator[list[str]]:
    """The time that each would take for a standard error of 0.01 in every class's credit per MW."""
    case = adequa.load_case("rts79")
    # The case names no fuels, so each size of unit is a class.
    units = replace(case.generators, fuel=np.array([f"{mw:g} MW" for mw in case.generators.pmax_mw], dtype=object))
    case = replace(case, generators=units)
    options["workers"] = 1
    adequa.accredit(case, **options)
    seconds, found = timed(lambda: adequa.accredit(case, **options))
    error = max(one.marginal_credit.standard_error for one in found.classes)
    yield [
        f"`accredit`, {len(found.classes)} classes",
        f"{seconds:.2f}",
        f"{error:.4f}",
        f"{seconds * (error / 0.01) ** 2:.2f}",
    ]
    total_s = scaled_s = worst = 0.0
    for fuel in np.unique(units.fuel[units.pmax_mw > 0]):
        # The largest unit stands for its class, since the system without a whole fuel is another system.
        name = units.id[np.argmax(units.pmax_mw * (units.fuel == fuel))]
        seconds, credit = timed(lambda name=name: adequa.credit(case, name, **options))
        error = credit.efc_mw.standard_error / credit.size_mw
        total_s += seconds
        scaled_s += seconds * (error / 0.01) ** 2
        worst = max(worst, error)
    yield ["One `credit` for each", f"{total_s:.2f}", f"{worst:.4f}", f"{scaled_s:.2f}"]


if __name__ == "__main__":
    headings = ["Way", "Seconds", "Largest error", "Seconds for 0.01"]
    print_table("RTS-79 at peak, in DC", headings, speed(load="peak", samples=4000))
    print_table(
        "RTS-79 in sequence, on a copper plate", headings, speed(model="copperplate", method="sequential", years=200)
    )
    seeds = int(os.environ.get("ADEQUA_SEEDS", "200"))
    print_table("RBTS at peak, against convolution", ["Figure", "Intervals", "Held"], coverage(seeds))
