"""Outage rates by temperature and class, as hazard series."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adequa.model.arrays import Flags, Floats, Texts
from adequa.model.case import Case
from adequa.model.errors import some

_SERIES_PREFIX = "hazard by temperature of "


def with_hazards(case: Case) -> Case:
    """The case with a hazard series for each unit that has an outage_class. The series multiplies the unit's failure
    rate so that, with its own repair time, its steady unavailability is its class's share on outage at the hour's
    temperature."""
    units = case.generators
    if not len(exposed := np.flatnonzero(units.outage_class != "")):
        return case
    series = dict(case.series)
    hazard_series = units.hazard_series.copy()
    names: dict[tuple[str, str, float], str] = {}
    for unit in exposed:
        own_odds = units.mttr_h[unit] / units.mttf_h[unit]
        key = (units.outage_class[unit], units.temperature_series[unit], own_odds)
        if key not in names:
            names[key] = _unused_name(_SERIES_PREFIX + units.id[unit], series)
            temperature_c, percent = _curve(case, units.outage_class[unit])
            hourly = np.interp(case.series[units.temperature_series[unit]], temperature_c, percent)
            series[names[key]] = hourly / (100 - hourly) / own_odds
        hazard_series[unit] = names[key]
    blank = np.full(len(units), "", dtype=object)
    generators = replace(units, hazard_series=hazard_series, outage_class=blank, temperature_series=blank)
    return replace(case, generators=generators, series=series)


def follows_temperature(hazard_series: Texts) -> Flags:
    """Which of these names `with_hazards` has given."""
    return np.array([name.startswith(_SERIES_PREFIX) for name in hazard_series], dtype=bool)


def assumptions(case: Case) -> Iterator[str]:
    units = case.generators
    exposed = np.flatnonzero(units.outage_class != "")
    if len(exposed):
        yield (
            "Outage rates follow the temperature only in a sequential study or in sampling, over the profile's hours. "
            f"Anything else uses these units' own mttf_h: {some(units.id[exposed])}."
        )
    elif len(case.temperature_outages):
        yield "The outage rates by temperature are not used: no generator in service has an outage_class."
    beyond = []
    for name, series in dict.fromkeys(zip(units.outage_class[exposed], units.temperature_series[exposed], strict=True)):
        temperature_c, _ = _curve(case, name)
        if case.series[series].min() < temperature_c[0] or case.series[series].max() > temperature_c[-1]:
            beyond.append(f"{name} under {series}")
    if beyond:
        yield f"Temperatures pass the ends of these classes' rates, where the last rate holds: {some(beyond)}."


def _curve(case: Case, outage_class: str) -> tuple[Floats, Floats]:
    """The class's temperatures in rising order, and the percentage on outage at each."""
    table = case.temperature_outages
    rows = np.flatnonzero(table.outage_class == outage_class)
    rows = rows[np.argsort(table.temperature_c[rows])]
    return table.temperature_c[rows], table.outage_percent[rows]


def _unused_name(name: str, series: dict[str, Floats]) -> str:
    while name in series:
        name += "'"
    return name
