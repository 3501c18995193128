"""Finding a case's files on disk."""

from collections.abc import Iterable
from importlib.resources import files as package_files
from os import PathLike
from pathlib import Path

from adequa.formats.readers import other_tools, places
from adequa.formats.readers.archives import is_hidden, too_large
from adequa.formats.readers.limits import MOST_BYTES
from adequa.formats.readers.text import File
from adequa.model.errors import InputError, Problem, suggestion

BUNDLED = ("rbts", "rts79", "rts79-gencos", "rts79-substations", "rts96", "rts96-substations")
PathName = str | PathLike[str]
_NETWORK_FILES = (".m", ".mat", ".raw", ".rawx")
_PACKED = (".gz", ".bz2", ".xz")


def bundled_folder(name: str) -> Path:
    package = Path(str(package_files("adequa")))
    # A wheel holds the cases inside the package; a checkout has them at its top.
    return (package if (package / "cases").is_dir() else package.parents[1]) / "cases" / name


def locate(source: PathName) -> Path:
    path = Path(source)
    if source in BUNDLED:
        # A user's own folder of that name wins, as it would with any other name.
        return path if path.is_dir() and _child(path, "buses.csv") else bundled_folder(str(source))
    try:
        found = bool(str(source)) and path.exists()
    except OSError as error:
        raise _unreadable(path, error) from error
    if not found:
        message = f"no such file, folder or bundled case ({', '.join(BUNDLED)}){suggestion(str(source), BUNDLED)}"
        raise InputError(Problem(str(source), "", message))
    return path


def case_paths(path: Path) -> list[Path]:
    """The file itself; or a folder's tables, RTS-GMLC's files in or around it, a network file with its buses' places,
    or CGMES profiles."""
    if not path.is_dir():
        return [path]
    if not _child(path, "buses.csv"):
        data = _child(path, "rts_data") or path
        source = _child(data, "sourcedata") or data
        if _child(source, "gen.csv"):
            series = _child(source, "timeseries_data_files") or _child(source.resolve().parent, "timeseries_data_files")
            folders = [source, *([series, *filter(Path.is_dir, _listing(series))] if series else [])]
            return [
                one for folder in folders for one in _tables(folder) if not one.name.upper().startswith("REAL_TIME")
            ]
        tables = _tables(path)
        if tables and all(one.stem.lower().endswith(places.SUFFIX) for one in tables):
            return [*tables, *(one for one in _listing(path) if one.suffix.lower() in _NETWORK_FILES)]
        _refuse_other_tools(path)
    return _tables(path) or [one for one in _listing(path) if one.suffix.lower() in (".xml", ".zip")]


def _refuse_other_tools(folder: Path) -> None:
    """The files that mark another tool are seldom CSV tables, so the readers would never see them."""
    paths = _listing(folder)
    if any(path.name.lower().startswith(other_tools.OUR_TABLES) for path in paths):
        return
    inner = [path for path in paths if path.name.lower() in other_tools.INNER_FOLDERS and path.is_dir()]
    other_tools.refuse_their_files(str(folder), [path.name for one in (folder, *inner) for path in _listing(one)])
    for path in paths:
        if path.suffix.lower() == ".xml" and path.is_file():
            try:
                with path.open("rb") as stream:
                    other_tools.refuse_their_xml(str(folder), path.name, stream.read(other_tools.HEAD_BYTES))
            except OSError as error:
                raise _unreadable(path, error) from error


def tables_in(names: Iterable[PathName]) -> list[Path]:
    """Each file itself, and each folder's tables."""
    found = []
    for path in map(Path, names):
        if not (paths := _tables(path) if path.is_dir() else [path]):
            raise InputError(Problem(str(path), "", "holds no CSV table"))
        found += paths
    return found


def read_files(paths: list[Path]) -> list[File]:
    files = []
    left = MOST_BYTES
    for path in paths:
        try:
            # A pipe or a device has no size, so the reading is bounded too.
            if path.stat().st_size > left:
                raise too_large(str(path))
            with path.open("rb") as stream:
                files.append(File(str(path), stream.read() if path.is_file() else stream.read(left + 1)))
        except OSError as error:
            raise _unreadable(path, error) from error
        if (left := left - len(files[-1].data)) < 0:
            raise too_large(str(path))
    return files


def _tables(folder: Path) -> list[Path]:
    def suffix(path: Path) -> str:
        return (Path(path.stem) if path.suffix.lower() in _PACKED else path).suffix.lower()

    return [path for path in _listing(folder) if suffix(path) in (".csv", ".tsv")]


def _child(folder: Path, name: str) -> Path | None:
    return next((path for path in _listing(folder) if path.name.lower() == name), None)


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not is_hidden(path.name))
    except OSError as error:
        raise _unreadable(folder, error) from error


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(Problem(str(path), "", f"cannot be read: {error.strerror}"))
