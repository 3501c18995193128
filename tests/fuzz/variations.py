"""Systems made from a system: the same one written another way, or one without some cause of loss."""

import re
from datetime import datetime, timedelta

_RATES = ("mttf_h", "failure_rate_per_yr", "hazard_series", "outage_class", "temperature_series")
_LIMITS_ON_CALLS = (
    "max_h_per_call",
    "max_h_per_yr",
    "max_calls_per_day",
    "max_calls_per_yr",
    "payback_share",
    "payback_mw",
)
_NAMING = ("id", "bus", "from_bus", "to_bus", "transfer_bus", "zone", "generator", "branch", "follows", "component")
_LISTING = ("members", "elements")


def scaled(system, factor):
    """Every MW, and the base with them, so that a phase shift drives as much more."""
    other = system.copy()
    other.base_mva *= factor
    for row in [*(row for rows in other.tables.values() for row in rows), other.options]:
        for column in row:
            if column.endswith(("mw", "_mwh")) and not column.endswith("_per_mwh"):
                row[column] *= factor
    return other


def with_a_load_of_ones(system, factor):
    """With the first load constant, and every other times the factor."""
    other = system.copy()
    other.series["ones"] = [1.0] * len(system.profile or next(iter(system.series.values())))
    other.tables["loads"][0]["series"] = "ones"
    for load in other.tables["loads"][1:]:
        load["pd_mw"] *= factor
    return other


def dated_with_steps(system, chance_of_factor):
    """With its first load flat, its years starting an hour before the new year, and its maintenance by date."""
    other = system.copy()
    first_load = other.tables["loads"][0]
    first_load.pop("series", None)
    first_load["flat"] = True
    hours = len(system.profile or next(iter(system.series.values())))
    other.profile = other.profile or [1.0] * hours
    other.tables["years"] = other.tables["years"] or [{"id": "only", "first_hour": 1, "hours": hours}]
    for year in other.tables["years"]:
        year["start"] = "2021-12-31 23:00"
    for row in other.tables["maintenance"]:
        row["start"] = f"{datetime(2021, 12, 31, 23) + timedelta(hours=row.pop('first_hour') - 1):%m-%d %H:%M}"
    other.tables["load_steps"] = [
        {"step": str(factor), "multiplier": factor, "probability": chance}
        for factor, chance in chance_of_factor.items()
    ]
    return other


def renamed(system):
    """With new ids for buses, units, branches and loads, which sort the other way round. Also returns the new ids."""
    other = system.copy()
    old = sorted(row["id"] for table in ("buses", "generators", "branches", "loads") for row in system.tables[table])
    new = {name: f"x{len(old) - place}" for place, name in enumerate(old)}
    for rows in other.tables.values():
        rows.reverse()
        for row in rows:
            for column in row.keys() & {*_NAMING, *_LISTING}:
                row[column] = re.sub(r"\w+", lambda word: new.get(word[0], word[0]), row[column])
    return other, new


def padded(system, count=160):
    """With a string of buses that hold nothing."""
    other = system.copy()
    last = "B0"
    for number in range(count):
        bus = f"empty{number}"
        other.tables["buses"].append({"id": bus, "area": "west"})
        other.tables["branches"].append({"id": f"to {bus}", "from_bus": last, "to_bus": bus, "x_pu": 0.01})
        last = bus
    return other


def split(system):
    """With a load in two parts, and a line in two sections, where nothing else names them."""
    other = system.copy()
    tables = other.tables
    named = {node["elements"] for node in tables["nodes"]}
    for load in list(tables["loads"]):
        if f"load:{load['id']}" not in named and "transfer_bus" not in load:
            tables["loads"].append(load | {"id": f"{load['id']} too", "pd_mw": 0.25 * load["pd_mw"]})
            load["pd_mw"] *= 0.75
    for line in list(tables["branches"]):
        if line["id"] not in named and "x_min_pu" not in line:
            middle = f"on {line['id']}"
            tables["buses"].append({"id": middle, "area": other.row("buses", line["to_bus"])["area"]})
            section = {"id": f"{line['id']} too", "from_bus": middle, "to_bus": line["to_bus"]}
            line.update(to_bus=middle, x_pu=line["x_pu"] / 2)
            tables["branches"].append(section | {"x_pu": line["x_pu"], "rate_mw": line["rate_mw"]})
    return other


def with_slack_limits(system):
    """With an import limit and an interface limit that can never bind."""
    other = system.copy()
    limited = {area["id"] for area in other.tables["areas"]}
    other.tables["areas"] += [{"id": area, "max_import_mw": 1e4} for area in ("east", "west") if area not in limited]
    other.tables["limits"].append({"id": "slack", "max_mw": 1e4, "min_mw": -1e4})
    other.tables["limit_terms"].append({"limit": "slack", "branch": "L0", "weight": 1})
    return other


def never_failing(system, name):
    """`name` is a component's id, or "common-mode:ID" or "node:ID"."""
    other = system.copy()
    kind, _, own = name.rpartition(":")
    rows = {"common-mode": other.tables["contingencies"], "node": other.tables["nodes"], "": other.components()}[kind]
    row = next(row for row in rows if row["id"] == own)
    if "mttf_h" in row:
        row["repair_h"] = row["mttr_h"]
    for column in _RATES:
        row.pop(column, None)
    if kind == "common-mode" and other.tables["breakers"]:
        # Its members stay a group, whose trips are modelled beside their outages: see docs/outages.md.
        row["failure_rate_per_yr"] = 1e-9
    for table in ("unit_states", "unit_transitions"):
        other.tables[table] = [state for state in other.tables[table] if state["generator"] != name]
    return other


def with_nothing_failing(system):
    other = system.copy()
    for row in [*other.components(), *other.tables["nodes"]]:
        for column in (*_RATES, "wind", "rated_ms"):
            row.pop(column, None)
    for table in ("unit_states", "unit_transitions", "contingencies", "winds", "wind_speeds"):
        other.tables[table] = []
    return other


def without_hidden_failures(system):
    other = system.copy()
    for breaker in other.tables["breakers"]:
        breaker.pop("stuck_probability", None)
    return other


def without_common_modes(system):
    other = system.copy()
    other.tables["contingencies"] = []
    return other


def without_ratings(system):
    other = system.copy()
    for line in other.tables["branches"]:
        line["rate_mw"] = 0
    for table in ("limits", "limit_terms", "areas"):
        other.tables[table] = []
    return other


def with_ample_energy(system):
    other = system.copy()
    for store in other.stores():
        if "energy_mwh" in store:
            store.update(energy_mwh=1e5, initial_mwh=1e5)
        for column in _LIMITS_ON_CALLS:
            store.pop(column, None)
    return other


def with_more_rating(system, branch, step_mw):
    other = system.copy()
    other.row("branches", branch)["rate_mw"] += step_mw
    return other


def with_more_capacity(system, bus, step_mw):
    other = system.copy()
    other.tables["generators"].append({"id": "more", "bus": bus, "pmax_mw": step_mw})
    return other
