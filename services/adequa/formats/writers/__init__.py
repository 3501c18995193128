"""Writers put a case in files that the readers give back."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from adequa.formats.readers import CaseLike, as_case
from adequa.formats.readers.disk import PathName
from adequa.formats.writers import matpower, pras, tables, template, workbook
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem

# A name that ends so is meant as a file, not as a folder.
_NOT_WRITTEN = (".csv", ".tsv", ".xls", ".raw", ".rawx", ".json", ".xml", ".uct", ".zip", ".gz")


def write_case(case: CaseLike, path: PathName) -> list[str]:
    """Write a MATPOWER file (.m or .mat), a PRAS file (.pras), a workbook (.xlsx), or else a folder of CSV tables.

    Returns what the format could not hold; tables and workbooks hold everything.
    """
    case = case if isinstance(case, Case) else as_case(case)
    path = Path(path)
    if (suffix := path.suffix.lower()) in _NOT_WRITTEN and not path.is_dir():
        raise InputError(Problem(str(path), "", "give a folder, or a name that ends in .xlsx, .m, .mat or .pras"))
    with _writing(path):
        if suffix in (".m", ".mat"):
            return matpower.write(case, path)
        if suffix == ".pras":
            return pras.write(case, path)
        if suffix == ".xlsx":
            workbook.write(tables.grids(case), path)
        else:
            tables.write_folder(case, path)
    return []


def write_template(case: CaseLike, path: PathName) -> None:
    """Write an outage table to fill in, as a workbook (.xlsx) or else as CSV."""
    grid = template.grid(as_case(case))
    path = Path(path)
    with _writing(path):
        if path.suffix.lower() == ".xlsx":
            workbook.write([("outages", grid)], path)
        else:
            tables.write_csv(grid, path)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(Problem(str(path), "", f"cannot be written: {error.strerror}")) from error
