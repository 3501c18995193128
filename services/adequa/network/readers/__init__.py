"""Readers turn files into a draft, which then meets the same checks whatever its source."""

from collections.abc import Sequence
from importlib.resources import files as package_files
from os import PathLike
from pathlib import Path

from adequa.model.case import Case
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem, suggestion
from adequa.network.readers import matpower, outages, tables
from adequa.network.readers.text import File

BUNDLED = ("rbts", "rts79", "rts96")
CaseLike = Case | str | PathLike[str]


def read_case(title: str, files: Sequence[File], outage_data: File | None = None) -> Case:
    """A case from the contents of its CSV tables, or of one MATPOWER file."""
    if len(files) == 1 and matpower.recognises(files[0]):
        draft = matpower.read(title, files[0])
    elif len(files) == 1:
        message = "is not a MATPOWER case. A case in CSV is a folder with buses.csv, generators.csv and branches.csv"
        raise InputError(Problem(files[0].name, "", message))
    else:
        draft = tables.read(title, files)
    if outage_data is not None:
        outages.apply(draft, outage_data)
    return draft.build()


def load_case(source: str | PathLike[str], outage_data: str | PathLike[str] | None = None) -> Case:
    """Read and check a case.

    `source` is a bundled name, a folder of CSV tables or a MATPOWER file. `outage_data` is a CSV table
    of outage rates by component id. Raises InputError with every problem found.
    """
    path = _locate(source)
    paths = sorted(p for p in _listing(path) if p.suffix.lower() == ".csv") if path.is_dir() else [path]
    outage_file = None
    if outage_data is not None:
        outage_file = _read_file(Path(outage_data))
        paths = [p for p in paths if p == path or p.resolve() != Path(outage_data).resolve()]
    title = path.resolve().name if path.is_dir() else path.stem
    return read_case(title, [_read_file(p) for p in paths], outage_file)


def as_case(case: CaseLike) -> Case:
    """Read it, or check it again: a Case may have been altered by hand since it was read."""
    return Draft.of(case).build() if isinstance(case, Case) else load_case(case)


def bundled_folder(name: str) -> Path:
    package = Path(str(package_files("adequa")))
    # A wheel holds the cases inside the package; a checkout has them at its top.
    return (package if (package / "cases").is_dir() else package.parents[1]) / "cases" / name


def _locate(source: str | PathLike[str]) -> Path:
    path = Path(source)
    if source in BUNDLED:
        # A user's own folder of that name wins, as it would with any other name.
        return path if (path / "buses.csv").exists() else bundled_folder(str(source))
    if not str(source) or not path.exists():
        message = f"no such file, folder or bundled case ({', '.join(BUNDLED)}){suggestion(str(source), BUNDLED)}"
        raise InputError(Problem(str(source), "", message))
    return path


def _listing(folder: Path) -> list[Path]:
    try:
        return [path for path in folder.iterdir() if not path.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(Problem(str(folder), "", f"cannot be read: {error.strerror}")) from error


def _read_file(path: Path) -> File:
    try:
        return File(str(path), path.read_bytes())
    except OSError as error:
        raise InputError(Problem(str(path), "", f"cannot be read: {error.strerror}")) from error
