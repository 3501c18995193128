"""Failure and repair probabilities per time step, as rates in continuous time.

With probabilities p of failing and r of being repaired in a step, a device is up for 1 / p steps on average, is down
for 1 / r, and is unavailable for p / (p + r) of the time. Dividing each probability by the step's length keeps all
three. The rate -ln(1 - p) would keep none of them.
"""

from typing import Any

import numpy as np

from adequa.formats.readers.pras.system import Device, System, varies
from adequa.model.arrays import Floats
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.errors import InputError, Problem

PROBABILITIES = ("failureprobability", "repairprobability")


def of_unit(system: System, device: Device) -> dict[str, Any]:
    """Returns a generator's cells. A failure probability that varies becomes a hazard series about its mean."""
    if (cells := _without_transitions(system, device)) is not None:
        return cells
    failures_per_h, repair_h = _rates(system, device)
    mean = float(failures_per_h.mean())
    hazard = system.series(f"hazard {device.name}", failures_per_h / mean) if varies(failures_per_h) else ""
    return {"mttf_h": 1 / mean, "mttr_h": repair_h, "hazard_series": hazard}


def of_line(system: System, device: Device) -> dict[str, Any]:
    """Returns a link's cells."""
    if (cells := _without_transitions(system, device)) is not None:
        return cells
    failures_per_h, repair_h = _rates(system, device)
    if varies(failures_per_h):
        system.warn("These lines fail at their mean rate, since a link's cannot vary by the hour", device)
    return {"failure_rate_per_yr": float(failures_per_h.mean()) * HOURS_PER_YEAR, "repair_h": repair_h}


def _without_transitions(system: System, device: Device) -> dict[str, Any] | None:
    """Returns the cells of a device that never fails or is never repaired, and None for any other."""
    fails, is_repaired = (device[dataset].any() for dataset in PROBABILITIES)
    if fails and is_repaired:
        return None
    if fails:
        system.warn("These can fail and are never repaired, so they are out of service", device)
        return {"in_service": False}
    if not is_repaired:
        system.warn("These have both probabilities 0 and are always available here, though PRAS keeps them out", device)
    return {}


def _rates(system: System, device: Device) -> tuple[Floats, float]:
    """Returns the failure rate by hour and one repair time, which together keep each hour's odds of being out."""
    failure, repair = np.broadcast_arrays(*(device[dataset] for dataset in PROBABILITIES))
    fails = failure > 0
    if not repair[fails].all():
        fault = f"is 0 for {device.name} in some hours in which it can fail, and a repair rate cannot vary by the hour"
        raise InputError(Problem(device.where, "repairprobability", fault))
    if varies(repair):
        system.warn(
            "Repair probabilities that vary are replaced by their mean, and the failure rate is scaled to keep each "
            "hour's steady-state unavailability",
            device,
        )
    repair_h = system.header.step_h / float(repair[fails].mean())
    odds = np.divide(failure, repair, out=np.zeros(len(failure)), where=fails)
    return odds / repair_h, repair_h
