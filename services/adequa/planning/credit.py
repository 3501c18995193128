"""Capacity credit: a resource's effective load carrying capability, and its equivalent firm capacity.

Both are a flat change of load, shared by size among all the loads or an area's. The first is what the system with the
resource can take on, at the risk that it had without. The second is what the system without it must be
relieved of, to have the risk that it has with it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import scipy

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.planning.added_load import check_area, with_more_load
from adequa.planning.pairing import Paired, Runner, difference
from adequa.v1 import planning_service_pb2 as pb
from adequa.v1.options_pb2 import LOAD_MODEL_DAILY_PEAK, StudyOptions
from adequa.v1.result_pb2 import Estimate, Result

_INDEX = {pb.RISK_METRIC_EENS: "eens_mwh", pb.RISK_METRIC_LOLE: "lole_h"}
# As shares of the resource's size.
_PRECISION = 1e-3
_SLOPE_OVER = 0.05
_FURTHEST = 8
_MOST_STUDIES = 16


def capacity_credit(
    run: Runner, case: Case, options: StudyOptions, resource: Sequence[str], metric: int, area: str = ""
) -> pb.Credit:
    check_area(case, options, area)
    units = case.generators
    metric = metric or pb.RISK_METRIC_EENS
    known = case.in_service().generators.position
    resource = [name if name in known else name.removeprefix("generator:") for name in resource]
    refuse(
        Problem("", "resource", f"no generator in service is called {name}") for name in resource if name not in known
    )
    chosen = np.isin(units.id, list(resource)) | (np.isin(units.follows, list(resource)) & units.in_service)
    if not (size_mw := float(units.pmax_mw @ chosen)):
        raise InputError(Problem("", "resource", "must name generators that have some capacity"))
    if metric not in _INDEX:
        raise InputError(Problem("", "metric", "is not a known value"))
    without = replace(case, generators=replace(units, in_service=units.in_service & ~chosen))
    index = _INDEX[metric]  # type: ignore[index]
    if options.load == LOAD_MODEL_DAILY_PEAK:
        if metric != pb.RISK_METRIC_LOLE:
            raise InputError(Problem("", "metric", "daily peaks give no EENS; ask for lole"))
        index = "lole_d"
    paired = Paired.begin(run, without, options, has_stores=bool(units.stores.any()))
    if not getattr(paired.base.system, index).value > 0:
        raise InputError(
            Problem("", "case", "it loses no load without the resource, so there is no risk to match; raise the load")
        )
    count = 2
    together = paired.study(case)

    def at(system: Case, sign: int) -> Callable[[float], Result]:
        def study(change_mw: float) -> Result:
            nonlocal count
            count += 1
            return paired.study(system, with_more_load(options, sign * change_mw, area))

        return study

    elcc = _matching(at(case, 1), together, paired.base, index, size_mw)
    efc = _matching(at(without, -1), paired.base, together, index, size_mw)
    warnings = list(
        dict.fromkeys([*together.warnings, *(text for text in paired.base.warnings if "time limit" in text)])
    )
    if metric == pb.RISK_METRIC_LOLE:
        warnings.append(
            "LOLE moves in steps where the load takes few values, and the credit is then the least that fits."
        )
    if elcc is None or efc is None:
        warnings.append("No change of load matches the risk, so a figure is left unset.")
    if not together.batches:
        warnings.append("Under enumeration the credit is that of the listed states, and has no interval.")
    return pb.Credit(
        size_mw=size_mw,
        elcc_mw=elcc,
        efc_mw=efc,
        metric=metric,  # type: ignore[arg-type]
        risk_without=getattr(paired.base.system, index),
        risk_with=getattr(together.system, index),
        studies=count,
        area=area,
        options=together.options,
        warnings=warnings,
    )


def _matching(
    study: Callable[[float], Result], start: Result, target: Result, index: str, size_mw: float
) -> Estimate | None:
    """The change at which `study` gives the target's risk. Its error is the difference's there, over the slope."""
    results = {0.0: start}
    wanted = getattr(target.system, index).value
    side = 1 if getattr(start.system, index).value <= wanted else -1

    def risk(change_mw: float) -> float:
        results[change_mw] = results.get(change_mw) or study(change_mw)
        return float(getattr(results[change_mw].system, index).value)

    def miss(change_mw: float) -> float:
        floor = 1e-6 * max(wanted, risk(0.0))
        return side * float(np.log((risk(change_mw) + floor) / (wanted + floor)))

    low = 0.0
    high = 0.0 if miss(0.0) > -1e-9 else size_mw
    while miss(high) < -1e-9:
        if (high := 2 * (low := high)) > _FURTHEST * size_mw:
            return None
    if high > 0 and index == "eens_mwh" and wanted > 0 and miss(high) > 0:
        root = scipy.optimize.brentq(miss, low, high, xtol=_PRECISION * size_mw, maxiter=_MOST_STUDIES, disp=False)
    elif high > 0:
        # LOLE can be level over a range of loads, or jump past the target, and so can a risk of nothing.
        scipy.optimize.bisect(
            lambda change_mw: 1 if miss(change_mw) >= -1e-9 else -1, low, high, xtol=_PRECISION * size_mw
        )
        root = min(change_mw for change_mw in list(results) if miss(change_mw) >= -1e-9)
    else:
        root = 0.0
    risk(root)
    apart = difference(results[root], target, index)
    if not (apart and target.batches):
        return Estimate(value=root)
    further = [change_mw for change_mw in results if abs(change_mw - root) >= _SLOPE_OVER * size_mw] or [root + size_mw]
    other = min(further, key=lambda change_mw: abs(change_mw - root))
    if not (slope := abs((miss(other) - miss(root)) / (other - root)) * wanted):
        return Estimate(value=root)
    margin = (apart.upper - apart.value + abs(apart.value)) / slope
    return Estimate(value=root, standard_error=apart.standard_error / slope, lower=root - margin, upper=root + margin)
