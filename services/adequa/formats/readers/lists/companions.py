"""The .sub and .mon files that go with a .con file on disk."""

import io
import re
import zipfile
from pathlib import Path, PureWindowsPath

from adequa.formats.readers import disk
from adequa.formats.readers.lists import con
from adequa.formats.readers.text import File

_NAMED = re.compile(r"""^[ \t]*+INCLUDE[ \t]++['"]?([^'"\n]+?\.(?:sub|mon))\b""", re.IGNORECASE | re.MULTILINE)


def read_list(path: Path) -> File:
    """The list; or, where it has companions in its folder, an archive of them all.
    They have its name or are named in it. Failing that, the folder's only .sub file is taken."""
    (file,) = disk.read_files([path])
    if not path.is_file() or not con.recognises(file):
        return file
    wanted = {PureWindowsPath(name).name.lower() for name in _NAMED.findall(file.text)}
    wanted |= {path.stem.lower() + suffix for suffix in (".sub", ".mon")}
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
