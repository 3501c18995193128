"""A RAW file's transformers.

PSS/E puts an ideal transformer at each end, with the impedance between them in per unit of the windings' own
voltages, and the magnetising admittance at the first bus. Moving the second ratio t to the first end multiplies
the impedance by t². Three windings become a star, whose legs fail as one.
"""

import math
from typing import Any

import numpy as np

from adequa.formats.readers.equipment import INNER_BUS, Builder
from adequa.formats.readers.psse.network import is_on, name_of, ratings
from adequa.formats.readers.psse.records import Record
from adequa.formats.readers.psse.sections import Raw
from adequa.model.tables import ISOLATED_BUS

# The status that leaves each winding out.
_ONLY_OUT = (4, 2, 3)
_MOVES_RATIO = (1, 2)
_MOVES_ANGLE = (3, 5)


class _FaultError(ValueError):
    """Holds the place, the item and what is wrong."""


def add(raw: Raw, buses: dict[str, Record], case: Builder) -> None:
    isolated = {name for name, bus in buses.items() if bus["IDE"] == ISOLATED_BUS}
    for head, impedances, *windings in raw.records["transformer"]:
        try:
            transformer = _Transformer(raw, buses, head, impedances, windings)
            if len(windings) == 2:
                transformer.add_pair(case)
            else:
                case.fail_together(transformer.add_star(case), isolated)
        except _FaultError as fault:
            case.problem(*fault.args)


class _Transformer:
    def __init__(
        self, raw: Raw, buses: dict[str, Record], head: Record, impedances: Record, windings: list[Record]
    ) -> None:
        self._raw = raw
        self._head = head
        self._impedances = impedances
        self._windings = windings
        for code, most in [("CW", 3), ("CZ", 3), ("CM", 2)]:
            if not 1 <= head[code] <= most:
                raise _FaultError(head.where, code, f"must be from 1 to {most}, not {head[code]}")
        for end in "IJK"[: len(windings)]:
            if head[end] not in buses:
                raise _FaultError(head.where, end, f"there is no bus {head[end]}")
        self._buses = [buses[head[end]] for end in "IJK"[: len(windings)]]
        self._name = name_of("T", *(bus["I"] for bus in self._buses), head["CKT"])

    def add_pair(self, case: Builder) -> None:
        name = case.unique("branches", self._name)
        second = self._ratio(1, "WINDV")
        impedance = self._impedance("12") * self._correction(0) * second**2
        cells = self._leg(case, name, 0, self._head["J"], impedance, second)
        cells["in_service"] = is_on(self._head, "STAT", case)
        case.end_shunts(self._head.where, cells, self._magnetising(), 0)

    def add_star(self, case: Builder) -> list[dict[str, Any]]:
        head = self._head
        name = case.unique("branches", self._name)
        is_on(head, "STAT", case, most=4)
        factors = np.array([self._correction(winding) for winding in range(3)])
        between = np.array([self._impedance(pair) for pair in ("12", "23", "31")])
        # ZCOD says that the tables correct the impedances between buses, not the windings' own.
        between, factors = (between * factors, np.ones(3)) if head.get("ZCOD") else (between, factors)
        legs = [
            self._leg(case, f"{name}_w{winding + 1}", winding, name, complex(impedance), 1.0)
            for winding, impedance in enumerate((between.sum() / 2 - np.roll(between, -1)) * factors)
        ]
        for leg, status in zip(legs, _ONLY_OUT, strict=True):
            leg["in_service"] = head["STAT"] not in (0, status)
        live = any(leg["in_service"] and bus["IDE"] != ISOLATED_BUS for leg, bus in zip(legs, self._buses, strict=True))
        star = {"id": name, "type": 1 if live else ISOLATED_BUS, "area": str(self._buses[0]["AREA"]), **INNER_BUS}
        case.add(
            "buses", head.where, star | {"vm_pu": self._impedances["VMSTAR"], "va_deg": self._impedances["ANSTAR"]}
        )
        case.end_shunts(head.where, legs[0], self._magnetising(), 0)
        return legs

    def _leg(
        self, case: Builder, name: str, number: int, to_bus: str, impedance: complex, other_ratio: float
    ) -> dict[str, Any]:
        winding = self._windings[number]
        cells = {"id": name, "from_bus": self._buses[number]["I"], "to_bus": to_bus, "kind": "transformer"}
        cells |= {"r_pu": impedance.real, "x_pu": impedance.imag, **ratings(winding, name, case)}
        cells |= {"tap": self._ratio(number, "WINDV") / other_ratio, "shift_deg": winding["ANG"]}
        limits = [winding["RMI"], winding["RMA"]]
        if None not in limits and limits[0] < limits[1]:
            if winding["COD"] in _MOVES_ANGLE:
                cells["shift_min_deg"], *_, cells["shift_max_deg"] = sorted([*limits, winding["ANG"]])
            elif winding["COD"] in _MOVES_RATIO and limits[0] > 0:
                low, high = (self._ratio(number, limit) / other_ratio for limit in ("RMI", "RMA"))
                if cells["tap"] / 2 < low and high < 2 * cells["tap"]:
                    cells["tap_min"], *_, cells["tap_max"] = sorted([low, high, cells["tap"]])
                else:
                    case.name("Transformers whose tap range is far from their ratio, held fixed", name)
        return case.add("branches", self._head.where, cells)

    def _ratio(self, number: int, item: str) -> float:
        """In per unit of the bus's base voltage. A nominal voltage of 0 is the bus's."""
        winding = self._windings[number]
        base_kv = self._buses[number]["BASKV"]
        code = self._head["CW"]
        # MATPOWER writes its tap of 0, which means 1, as it stands.
        if (value := winding[item]) is None or (value == 0 and code == 1):
            if code != 3:
                return 1.0
            value = 1.0
        if value < 1e-6:
            raise _FaultError(winding.where, item, f"must be above 0, not {value:g}")
        if code == 1 or (code == 3 and not winding["NOMV"]):
            return value
        if base_kv < 1e-6 or winding["NOMV"] < 0:
            message = f"is in kV, which needs a base voltage at bus {self._buses[number]['I']}"
            raise _FaultError(winding.where, item if code == 2 else "NOMV", message)
        return value * (winding["NOMV"] if code == 3 else 1) / base_kv

    def _own_base_mva(self, pair: str) -> float:
        if (base_mva := self._impedances[f"SBASE{pair}"]) < 0:
            raise _FaultError(self._impedances.where, f"SBASE{pair}", f"must be above 0, not {base_mva:g}")
        return base_mva or self._raw.base_mva

    def _impedance(self, pair: str) -> complex:
        r = self._impedances[f"R{pair}"]
        x = self._impedances[f"X{pair}"]
        code = self._head["CZ"]
        if code == 1:
            return complex(r, x)
        own_mva = self._own_base_mva(pair)
        if code == 3:
            # The load loss in watts, and the magnitude of the impedance.
            if abs(r := r / 1e6 / own_mva) > abs(x):
                raise _FaultError(self._impedances.where, f"X{pair}", "is less than the resistance that the loss gives")
            x = math.copysign(math.sqrt(x * x - r * r), x)
        return complex(r, x) * self._raw.base_mva / own_mva

    def _magnetising(self) -> complex:
        head = self._head
        if head["CM"] == 1:
            return complex(head["MAG1"], head["MAG2"])
        # The no-load loss in watts and the exciting current, both at the winding's nominal voltage.
        loss_mw = head["MAG1"] / 1e6
        size_mva = head["MAG2"] * self._own_base_mva("12")
        base_kv = self._buses[0]["BASKV"]
        nominal_kv = self._windings[0]["NOMV"]
        scale = (base_kv / nominal_kv) ** 2 if base_kv > 0 and nominal_kv > 1e-6 else 1.0
        return complex(loss_mw, -math.sqrt(max(size_mva**2 - loss_mw**2, 0))) * scale / self._raw.base_mva

    def _correction(self, number: int) -> complex:
        """The factor on the impedance at the winding's present ratio or angle."""
        winding = self._windings[number]
        if not winding["TAB"]:
            return 1
        if not (points := sorted(self._raw.corrections.get(winding["TAB"], []), key=lambda point: point[0])):
            raise _FaultError(winding.where, "TAB", f"there is no impedance correction table {winding['TAB']}")
        by_angle = abs(winding["COD"]) in _MOVES_ANGLE or points[0][0] <= 0
        setting = winding["ANG"] if by_angle else self._ratio(number, "WINDV")
        return complex(np.interp(setting, [point[0] for point in points], [point[1] for point in points]))
