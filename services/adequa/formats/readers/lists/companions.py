"""The .sub and .mon files that go with a .con or .mon file on disk."""

import io
import zipfile
from pathlib import Path

from adequa.formats.readers import disk
from adequa.formats.readers.lists import con
from adequa.formats.readers.lists.statements import included
from adequa.formats.readers.text import File


def read_list(path: Path) -> File:
    """A list of contingencies, with its companions if it is a .con file."""
    (file,) = disk.read_files([path])
    return _with_companions(path, file) if path.is_file() and con.recognises(file) else file


def read_with_companions(path: Path) -> File:
    return _with_companions(path, *disk.read_files([path]))


def _with_companions(path: Path, file: File) -> File:
    """The file; or, where it has companions in its folder, an archive of them all.
    They have its name or are named in it. Failing that, the folder's only .sub file is taken."""
    wanted = {*included(file.text), *(path.stem.lower() + suffix for suffix in (".sub", ".mon"))}
    beside = sorted(one for one in path.parent.glob("*.[sSmM][uUoO][bBnN]") if one.is_file() and one != path)
    chosen = [one for one in beside if one.name.lower() in wanted]
    subsystems = [one for one in beside if one.suffix.lower() == ".sub"]
    if len(subsystems) == 1 and subsystems[0] not in chosen and "SYSTEM" in file.text.upper():
        chosen += subsystems
    if not chosen:
        return file
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for one in [file, *disk.read_files(chosen)]:
            archive.writestr(zipfile.ZipInfo(one.base_name), one.data)
    return File(str(path.parent), packed.getvalue())
