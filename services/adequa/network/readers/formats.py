"""Which reader a case's files need, by their content."""

from collections.abc import Sequence

from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem
from adequa.network.readers import archives, gmlc, matpower, tables, workbook
from adequa.network.readers.text import File


def read(title: str, given: Sequence[File]) -> Draft:
    files = archives.unpack(given)
    if gmlc.recognises(files):
        return gmlc.read(title, files)
    if len(files) != 1:
        return tables.read(title, files)
    if workbook.recognises(files[0]):
        return tables.read(title, workbook.sheets(files[0]))
    if matpower.recognises(files[0]):
        return matpower.read(title, files[0])
    message = "is not a MATPOWER case. A case in CSV is a folder with buses.csv, generators.csv and branches.csv"
    raise InputError(Problem(files[0].name, "", message))


def sheets(given: File) -> list[File]:
    """The tables in a file that may be compressed, or a workbook."""
    files = archives.unpack([given])
    found = [sheet for file in files for sheet in (workbook.sheets(file) if workbook.recognises(file) else [file])]
    if not found:
        raise InputError(Problem(given.name, "", "holds no table"))
    return found
