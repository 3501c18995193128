"""The hours or load levels that a study sums over."""

from dataclasses import dataclass

from tests.fuzz.brute_force.network import Condition
from tests.fuzz.brute_force.outages import hazards_by_temperature


@dataclass(frozen=True)
class Hour:
    duration_h: float  # What it adds to the period.
    demand_mw: dict
    series: dict  # Each one's value.
    in_maintenance: frozenset = frozenset()


def is_hourly(system):
    return bool(system.profile or system.series)


def years_of(system, *, with_levels=True):
    """A list of hours for each weather year."""
    tables = system.tables
    if not is_hourly(system):
        levels = (with_levels and tables["load_levels"]) or [{"fraction_of_peak": 1, "probability": 1}]
        return [[Hour(8760 * row["probability"], _demand(system, row["fraction_of_peak"], {}), {}) for row in levels]]
    length = len(system.profile or next(iter(system.series.values())))
    years = tables["years"] or [{"first_hour": 1, "hours": length, "weight": 1}]
    total_weight = sum(year["weight"] for year in years)
    return [
        [
            _hour(system, year["first_hour"] - 1, number, year["weight"] / total_weight)
            for number in range(year["hours"])
        ]
        for year in years
    ]


def _hour(system, first, number, chance):
    series = {name: values[first + number] for name, values in system.series.items()}
    series |= hazards_by_temperature(system, series)
    level = system.profile[first + number] if system.profile else 1
    planned = [row for row in system.tables["maintenance"] if 0 <= number + 1 - row["first_hour"] < row["hours"]]
    return Hour(chance, _demand(system, level, series), series, frozenset(row["component"] for row in planned))


def _demand(system, level, series):
    loads = system.tables["loads"]
    added = system.options.get("load_add_mw", 0) / sum(max(load["pd_mw"], 0) for load in loads)
    return {
        load["id"]: load["pd_mw"] * series.get(load.get("series"), level) + added * max(load["pd_mw"], 0)
        for load in loads
    }


def condition_in(system, hour, effects):
    """`effects` has a dictionary for each chain. A store is taken as any other unit."""
    left = dict.fromkeys(hour.in_maintenance, 0.0)
    for effect in effects:
        for name, fraction in effect.items():
            left[name] = left.get(name, 1) * fraction
    for row in system.components():
        if "follows" in row:
            left[row["id"]] = min(left.get(row["id"], 1), left.get(row["follows"], 1))
    capacity_mw = {
        unit["id"]: unit["pmax_mw"] * left.get(unit["id"], 1) * hour.series.get(unit.get("series"), 1)
        for unit in system.tables["generators"]
    }
    out = frozenset(name for name, fraction in left.items() if fraction == 0 and name not in capacity_mw)
    return Condition(capacity_mw, hour.demand_mw, out)
