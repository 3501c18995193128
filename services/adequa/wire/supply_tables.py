"""What the analyses of capacity tables and delivery tables share."""

from pathlib import Path

import numpy as np
from google.protobuf import json_format

from adequa.equivalents import delivery
from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, some
from adequa.model.forecast_error import ForecastError
from adequa.model.period import Period
from adequa.network import failures
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.v1.result_pb2 import Estimate, Indices
from adequa.wire.formats import check_version


def follows_one_profile(case: Case) -> bool:
    return Period.of_hours(case.in_service()).is_uniform and not (
        len(case.load_levels) or any(case.areas.series) or any(case.loads.series)
    )


def check_same_loads(tables: pb.DeliveryTables, given: Case) -> None:
    case = given.in_service()
    load_mw = dict(zip(case.buses.id, case.bus_load_mw * tables.options.load_scale, strict=True))
    stored_mw = {point.bus: point.load_mw for point in tables.load_points}
    if any(abs(load_mw.get(bus, 0) - stored_mw.get(bus, 0)) > 1e-3 for bus in {*load_mw, *stored_mw}):
        raise InputError(Problem("", "tables", f"were made for {tables.case_title}, whose loads are not this case's"))


def delivery_curves(tables: pb.DeliveryTables) -> tuple[list[delivery.Curve], Floats]:
    """Checked, and with their probabilities."""
    check_version(tables.format_version, "tables.format_version")
    count = len(tables.load_points)
    curves = []
    for number, one in while_wanted(enumerate(tables.curves)):
        levels = np.array(one.levels)
        shed_mw = np.array(one.shed_mw)
        sound = (
            len(levels) > 1
            and len(shed_mw) == len(levels) * count
            and np.isfinite([*levels, *shed_mw]).all()
            and (np.diff(levels) > 0).all()
        )
        if not (sound and 0 <= one.probability <= 1):
            raise InputError(
                Problem(
                    "",
                    f"tables.curves[{number}]",
                    "needs a probability, rising levels, and a value at each for each load point",
                )
            )
        curves.append(delivery.Curve(levels, shed_mw.reshape(len(levels), count)))
    if not curves:
        raise InputError(Problem("", "tables.curves", "there are none"))
    return curves, np.array([one.probability for one in tables.curves])


def bounded_indices(bus: str | None, seen: Floats, upper: Floats) -> Indices:
    """From LOLE and EENS."""
    lole, eens = (
        Estimate(value=low, standard_error=0, lower=low, upper=high) for low, high in zip(seen, upper, strict=True)
    )
    return Indices(bus=bus, lole_h=lole, eens_mwh=eens)


def supply_cautions(case: Case) -> list[str]:
    """What a company's supply by the hour leaves out."""
    units = case.generators
    warnings = [*case.notes, *failures.assumptions(case)]
    for what, which in [
        ("Storage units give nothing here", units.stores),
        ("Units with a series never fail here", units.series != ""),
    ]:
        warnings += [f"{what}: {some(units.id[which])}."] * bool(which.any())
    warnings += ["Planned maintenance is left out here."] * bool(len(case.maintenance))
    has_uncertainty = ForecastError.of(case, None) is not None
    warnings += ["The case's load forecast uncertainty is left out here."] * has_uncertainty
    return warnings


def stored_tables(file: str) -> pb.DeliveryTables:
    """Reads what `adequa delivery --output` wrote."""
    try:
        return json_format.Parse(Path(file).read_bytes(), pb.DeliveryTables(), ignore_unknown_fields=True)
    except (OSError, UnicodeError, json_format.ParseError) as error:
        raise InputError(Problem(file, "", f"cannot be read as delivery tables: {error}")) from error
