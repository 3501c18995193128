"""Files as text, however they were saved."""

import codecs
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import PureWindowsPath

from adequa.formats.readers.limits import MOST_LINES
from adequa.model.errors import InputError, Problem

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
NUMBER = re.compile(r"[+-]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?|inf)", re.IGNORECASE)


@dataclass(frozen=True)
class File:
    name: str
    data: bytes
    sheet: str = ""  # Set where this is one sheet of a workbook, as CSV.
    most_lines: int = MOST_LINES

    @property
    def base_name(self) -> str:
        # A Windows path splits at both kinds of slash.
        return self.sheet or PureWindowsPath(self.name).name

    @property
    def suffix(self) -> str:
        return "" if self.sheet else PureWindowsPath(self.name).suffix.lower()

    @property
    def stem(self) -> str:
        """The name that says which table this is."""
        return re.sub(r"[\s-]+", "_", (self.sheet or PureWindowsPath(self.name).stem).strip().lower())

    def at(self, line: int) -> str:
        return f"{self.name}, {'row' if self.sheet else 'line'} {line}"

    @property
    def has_code_page(self) -> bool:
        """Whether it is not Unicode, so that its letters are a guess."""
        if self.data.isascii() or b"\0" in self.data[:4]:
            return False
        return self.data.decode(errors="ignore").encode() != self.data and not self.data.startswith(_UTF16_MARKS)

    @property
    def code_page_notes(self) -> list[str]:
        note = f"{self.base_name} is read as Windows-1252. If names look wrong, save it as UTF-8."
        return [note] * self.has_code_page

    @cached_property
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
            if encoding == "utf-8":
                # The five bytes that the code page leaves out become letters, so that ids stay distinct.
                text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(_WINDOWS_1252)
            else:
                text = data.decode(encoding, errors="replace")
        text = text.lstrip("\ufeff").rstrip("\x1a\0")
        if max(text.count("\n"), text.count("\r")) > self.most_lines:
            raise InputError(Problem(self.name, "", f"has more than the limit of {self.most_lines:,} lines"))
        if "\n" not in text:
            return text.replace("\r", "\n")
        return re.sub(r"\r++\n?", "\n", text) if "\r" in text else text


_WINDOWS_1252 = [bytes([byte]).decode("cp1252", errors="ignore") or chr(0x100 + byte) for byte in range(256)]
