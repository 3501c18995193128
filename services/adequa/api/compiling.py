"""Compiling every kernel ahead of its first use."""

from pathlib import Path

from adequa.api.studies import run
from adequa.model.compiled import cache_folder


def compile_kernels() -> Path:
    """By small studies that reach them all. Returns the folder that they are kept in."""
    run("rbts", samples=2000, rating_scale=0.5, market=True, market_samples=2, workers=1)
    run("rbts", method="sequential", years=2, workers=1)
    return cache_folder()
