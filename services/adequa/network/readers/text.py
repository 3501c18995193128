"""Files as text, however they were saved."""

import codecs
import re
from dataclasses import dataclass
from pathlib import PureWindowsPath

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf)", re.IGNORECASE)


@dataclass(frozen=True)
class File:
    name: str
    data: bytes

    @property
    def base_name(self) -> str:
        # A Windows path splits at both kinds of slash.
        return PureWindowsPath(self.name).name

    def at(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def text(self) -> str:
        """With line ends as newlines. Bytes that are not Unicode are read as Windows-1252, which can
        misspell a name but never change a number."""
        data = self.data
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
        if encoding == "utf-8" and b"\0" in data[:2]:
            encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
        return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a\0"))
