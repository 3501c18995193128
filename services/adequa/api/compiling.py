"""Compiling every kernel ahead of its first use."""

from pathlib import Path

from adequa.api.functions import function_of
from adequa.evaluation.dc.kernels.reduced import add_row
from adequa.evaluation.dc.problem import DcProblem
from adequa.evaluation.dc.workspace import new_reduced
from adequa.evaluation.remedies import EVERY_REMEDY
from adequa.formats.readers import load_case
from adequa.model.compiled import cache_folder


def compile_kernels() -> Path:
    """By small studies that reach them all. Returns the folder that they are kept in."""
    run = function_of("run")
    contingencies = function_of("contingencies")
    run("rbts", samples=2000, rating_scale=0.5, market=True, market_samples=2, workers=1)
    run("rbts", method="sequential", years=2, workers=1)
    run("rbts", model="ac", method="enumerate", order=1, load="peak", workers=1)
    contingencies("rbts", order=2, flows_only=True, workers=1)
    contingencies("rbts", model="ac", flows_only=True, workers=1)
    # Only a tie between limits reaches this one.
    add_row(new_reduced(DcProblem.of(load_case("rbts"), EVERY_REMEDY)), 0)
    return cache_folder()
