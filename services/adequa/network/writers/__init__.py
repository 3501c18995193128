"""Writers put a case in files that the readers give back."""

from os import PathLike
from pathlib import Path

from adequa.model.case import Case
from adequa.network.writers import tables


def write_case(case: Case, path: str | PathLike[str]) -> list[str]:
    """Write a folder of CSV tables. Returns what the format could not hold."""
    tables.write_folder(case, Path(path))
    return []
