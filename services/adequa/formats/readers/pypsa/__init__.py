"""PyPSA networks, as a folder of CSV files or as netCDF. docs/pypsa.md says what becomes of each component."""

from collections.abc import Sequence

import numpy as np

from adequa.formats.readers.pypsa import branches, csv_folder, generators, links, loads, netcdf, storage
from adequa.formats.readers.pypsa.csv_folder import is_folder
from adequa.formats.readers.pypsa.netcdf import recognises
from adequa.formats.readers.pypsa.network import Network
from adequa.formats.readers.pypsa.system import System
from adequa.formats.readers.text import File
from adequa.model.draft import Draft

__all__ = ["is_folder", "read", "read_folder", "recognises"]


def read(title: str, file: File) -> Draft:
    with netcdf.opened(file) as network:
        return _draft(title, network)


def read_folder(title: str, files: Sequence[File]) -> Draft:
    return _draft(title, csv_folder.opened(title, files))


def _draft(title: str, network: Network) -> Draft:
    # A value that overflows is refused by the check of the draft's cells.
    with np.errstate(all="ignore"):
        system = System(title, network)
        system.add_buses()
        branches.add(system)
        loads.add(system)
        generators.add(system)
        storage.add_units(system)
        store_links = storage.add_stores(system)
        links.add(system, store_links)
        return system.finish()
