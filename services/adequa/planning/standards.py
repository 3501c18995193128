"""A reliability standard, and the load and the capacity that it is applied to."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.tables import Generators
from adequa.options.messages import changed, is_sequential, word
from adequa.options.resolution import resolve
from adequa.planning.pairing import times
from adequa.v1 import options_pb2
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.planning_service_pb2 import ComputeMarginRequest
from adequa.v1.result_pb2 import Estimate, Indices
from adequa.wire.settings import as_studied, system_for


@dataclass(frozen=True)
class Balance:
    """Of the system or of one area."""

    peak_mw: float
    mean_mw: float
    hours: float
    installed_mw: float
    unforced_mw: float

    @classmethod
    def of(cls, case: Case, options: StudyOptions, area: str) -> Self:
        resolved = resolve(options, case)
        system = system_for(as_studied(case, resolved), resolved)
        system = replace(system, load=system.load.hour_by_hour())
        case = system.case
        period = system.period
        is_inside = (case.buses.area == area) | (not area)
        load_mw = period.factor @ (period.basis @ (is_inside[case.load_bus] & (case.loads.pd_mw >= 0)))
        forecast_mw = load_mw[period.forecast_rows or slice(None)]
        if not forecast_mw.max() > 0:
            raise InputError(Problem("", "case", "it has no load"))
        size_mw = case.generators.pmax_mw * is_inside[case.generator_bus] * ~_is_an_action(case.generators)
        return cls(
            peak_mw=float(forecast_mw.max()),
            mean_mw=float(period.share @ load_mw),
            hours=period.hours,
            installed_mw=float(size_mw.sum()),
            unforced_mw=_unforced_mw(system, size_mw, int(forecast_mw.argmax())),
        )


def _is_an_action(units: Generators) -> Flags:
    """An emergency step is no capacity, unless it is a unit's reserve or is limited in energy, as a programme is."""
    return (units.emergency_step > 0) & (units.follows == "") & ~(units.energy_mwh > 0)


def _unforced_mw(system: StudiedSystem, size_mw: np.ndarray, peak_row: int) -> float:
    """Units with a series count for their output at the peak, and stores for their power."""
    available = system.period.available(np.array([peak_row]))[0]
    at_peak_mw = size_mw * np.where(system.case.generators.stores, 1, available)
    return float(at_peak_mw.sum() - system.outages.probability @ system.outages.lost_mw(at_peak_mw))


@dataclass(frozen=True)
class Standard:
    unit: str  # Days, hours or ppm.
    limit: float

    @classmethod
    def of(cls, request: ComputeMarginRequest) -> Self:
        given = [unit for unit in ("days", "hours", "ppm") if request.HasField(f"standard_{unit}")]
        if len(given) != 1:
            raise InputError(Problem("", "", "give exactly one standard: in days, in hours or in ppm"))
        field = f"standard_{given[0]}"
        limit = getattr(request, field)
        if not 0 < limit < math.inf:
            raise InputError(Problem("", field, f"must be above 0 and finite, not {limit:g}"))
        return cls(given[0], limit)

    def measurable(self, asked: StudyOptions, case: Case) -> StudyOptions:
        """With a method and a load model that give the standard's index."""
        load = word(asked, "load")
        counts_days = self.unit == "days"
        if load == "daily-peak" and not counts_days:
            raise InputError(Problem("", "load", "daily peaks give only a standard in days"))
        needs_sequence = case.in_service().generators.stores.any() or asked.HasField("years")
        needs_sequence |= counts_days and (load in ("peak", "profile") or not case.hours)
        if needs_sequence and not asked.method and not asked.HasField("samples") and load in ("", "peak", "profile"):
            asked = changed(asked, method=options_pb2.METHOD_SEQUENTIAL)
        if not counts_days:
            return asked
        if is_sequential(asked):
            return changed(asked, standard_days=self.limit)
        if load not in ("", "daily-peak") or not case.hours:
            raise InputError(Problem("", "standard_days", "needs the sequential method, or a profile's daily peaks"))
        return changed(asked, load=options_pb2.LOAD_MODEL_DAILY_PEAK)

    def index(self, indices: Indices) -> str:
        """Returns the field of the indices that the standard is held against."""
        if self.unit == "days":
            return "loss_days" if indices.HasField("loss_days") else "lole_d"
        return "lole_h" if self.unit == "hours" else "eens_mwh"

    def risk(self, indices: Indices, balance: Balance, added_mw: float) -> Estimate:
        if self.unit == "ppm":
            demanded_mwh = (balance.mean_mw + added_mw) * balance.hours
            return times(indices.eens_mwh, 1e6 / max(demanded_mwh, 1e-9))
        return getattr(indices, self.index(indices))
