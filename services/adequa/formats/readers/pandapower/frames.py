"""A pandapower file's tables. pandapower's own loader imports and builds whatever classes a file names, so
only plain data are taken from the file; pandapower then brings them to its present format."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from adequa.formats.readers.json_text import parsed
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.errors import InputError, Problem

_SETTINGS = ("sn_mva", "sn_kva", "f_hz", "version", "format_version", "user_pf_options")
_OBJECTS = ("controller", "characteristic", "trafo_characteristic_spline", "shunt_characteristic_spline")
_FLAGS = ("in_service", "closed")
_QUANTITY = r"_(?:mw|mvar|mva|mwh|pu|kv|ka|km|degree|percent)$"


class Tables:
    def __init__(self, file: File) -> None:
        import pandapower

        self._file = file
        self.net = pandapower.create_empty_network()
        content = parsed(file.text, file, "")
        content = content.get("_object", content)
        content = parsed(content, file, "") if isinstance(content, str) else content
        if "bus" not in content:
            raise InputError(Problem(file.name, "bus", "is missing; a pandapower network has this table"))
        self._held: dict[str, Any] = {}
        self.net["format_version"] = content.get("version", self.net["format_version"])
        for name, value in content.items():
            if name in _SETTINGS:
                self.net[name] = value.get("_object", value) if isinstance(value, dict) else value
            elif isinstance(value, dict) and value.get("_class") in ("DataFrame", "GeoDataFrame"):
                if "geodata" not in name and value["_class"] == "DataFrame":
                    self._held[name] = self._frame(name, value)
            elif name in ("bus", "load", "gen", "sgen", "ext_grid", "line", "trafo", "trafo3w", "switch", "shunt"):
                raise InputError(Problem(file.name, name, "is not a table; save the file again with pandapower 2 or 3"))
        self.net.update({name: frame for name, frame in self._held.items() if name not in _OBJECTS})
        pandapower.convert_format(self.net)

    def _frame(self, name: str, value: dict[str, Any]) -> Any:
        import pandas

        content = parsed(value["_object"], self._file, name)
        if value.get("orient") == "columns":
            frame = pandas.DataFrame(content)
            frame.index = frame.index.astype(int)
        else:
            frame = pandas.DataFrame(content["data"], index=content["index"], columns=content["columns"])
        check_rows(self._file.name, len(frame))
        if not len(frame):
            return self.net.get(name, frame)
        for column, kind in (value["dtype"] if isinstance(value.get("dtype"), dict) else {}).items():
            if column in frame and re.match("float|u?int", str(kind), re.IGNORECASE):
                frame[column] = self._numeric(name, frame[column]) * (1.0 if "loat" in kind else 1)
        for column in frame.select_dtypes(object).filter(regex=_QUANTITY):
            frame[column] = self._numeric(name, frame[column]) * 1.0
        for column in (column for column in _FLAGS if column in frame):
            if not frame[column].isin([True, False]).all():
                raise InputError(Problem(f"{self._file.name}, {name}", column, "must be true or false in every row"))
        if frame.index.has_duplicates and not name.startswith(("res_", "group")):
            raise InputError(Problem(f"{self._file.name}, {name}", "index", "holds a number twice"))
        return frame.drop(columns="geo", errors="ignore")

    def _numeric(self, name: str, column: Any) -> Any:
        import pandas

        try:
            return pandas.to_numeric(column)
        except (ValueError, TypeError) as error:
            raise InputError(Problem(f"{self._file.name}, {name}", column.name, str(error))) from error

    def rows(self, name: str) -> Iterator[tuple[int, str, dict[str, Any]]]:
        """Each row's index, place and cells, with those of its result as res_NAME."""
        if name not in self.net:
            return
        solved = self.net.get(f"res_{name}")
        results = {} if solved is None else solved.add_prefix("res_").to_dict("index")
        for index, cells in self.net[name].to_dict("index").items():
            yield index, f"{self._file.name}, {name} {index}", cells | results.get(index, {})

    def characteristic(self, index: float, at: float) -> float:
        """A curve of pandapower 2, read between its points in straight lines."""
        curve = self._held["characteristic"].loc[int(index), "object"]["_object"]
        curve = parsed(curve, self._file, "characteristic") if isinstance(curve, str) else curve
        x, y = (curve[name] for name in ("x_vals", "y_vals"))
        return float(np.interp(at, *(part["_object"] if isinstance(part, dict) else part for part in (x, y))))

    def left_out(self, names: tuple[str, ...]) -> list[str]:
        """Those of these tables that hold something in service."""
        frames = {name: self._held[name] for name in names if name in self._held}
        return [name for name, frame in frames.items() if len(frame) and np.any(frame.get("in_service", True))]
