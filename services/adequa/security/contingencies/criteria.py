"""The limits that readings must meet, with the base case's violations set apart."""

import numpy as np

from adequa.evaluation.system import StudiedSystem
from adequa.evaluation.violations import Violation
from adequa.model.arrays import Floats
from adequa.model.outcome import LOSS_MW

_ROUNDING_PU = 1e-6
# A violation of the base case is told again once it has grown by this much.
_WORSE_SHARE = 0.01
_WORSE_PU = 0.005


class Criteria:
    """`base` is the base case's readings, if it has a solution."""

    def __init__(self, system: StudiedSystem, base: Floats | None) -> None:
        case = system.case
        controls = system.controls
        monitored = case.monitored
        self._in_ac = system.model.is_ac
        self._branches = len(case.branches)
        self._first_area = len(monitored.id)
        self._first_bus = self._first_area + len(controls.area_ids)
        import_mw = np.minimum(controls.import_limit_mw, controls.stated_import_mw)
        self._names = np.concatenate([monitored.id, controls.area_ids, case.buses.id])
        self._low = np.append(monitored.middle_mw - monitored.limit_mw, np.full(len(import_mw), -np.inf))
        self._high = np.append(monitored.middle_mw + monitored.limit_mw, import_mw)
        if self._in_ac:
            self._low = np.append(self._low, case.buses.voltage_range[0])
            self._high = np.append(self._high, case.buses.voltage_range[1])
        is_power = np.arange(len(self._high)) < self._first_bus
        self.scale = np.where(is_power, np.maximum(np.abs(self._high), 1), 1)
        self._floor = self._low - np.where(is_power, LOSS_MW, _ROUNDING_PU)
        self._ceiling = self._high + np.where(is_power, LOSS_MW, _ROUNDING_PU)
        base = np.full(len(is_power), np.nan) if base is None else base
        is_branch = np.arange(len(is_power)) < self._branches
        highest = np.where(is_branch, np.abs(base), base)
        lowest = np.where(is_branch, -np.abs(base), base)
        growth = np.where(is_power, _WORSE_SHARE * self.scale, _WORSE_PU)
        self._was_high = highest > self._ceiling
        self._was_low = lowest < self._floor
        # A reading outside these is reported.
        self.high = np.where(self._was_high, highest + growth, self._ceiling)
        self.low = np.where(self._was_low, lowest - growth, self._floor)

    def are_met(self, readings: Floats) -> bool:
        return not ((readings > self._ceiling) | (readings < self._floor)).any()

    def violations(self, readings: Floats) -> tuple[list[Violation], list[Violation]]:
        """Those that are new, and those of the base case that have grown."""
        new: list[Violation] = []
        worsened: list[Violation] = []
        for row in np.flatnonzero((readings > self.high) | (readings < self.low)).tolist():
            is_high = readings[row] > self.high[row]
            was_violated = self._was_high[row] if is_high else self._was_low[row]
            (worsened if was_violated else new).append(self._violation(row, float(readings[row]), is_high))
        return new, worsened

    def _violation(self, row: int, value: float, is_high: bool) -> Violation:
        name = self._names[row]
        limit = float(self._high[row] if is_high else self._low[row])
        if row < self._branches:
            return Violation("OVERLOAD", name, abs(value), abs(limit), "MVA" if self._in_ac else "MW")
        if row < self._first_bus:
            return Violation("OVERLOAD" if row < self._first_area else "IMPORT", name, value, limit, "MW")
        return Violation("HIGH_VOLTAGE" if is_high else "LOW_VOLTAGE", name, value, limit, "pu")
