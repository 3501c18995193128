"""A seeded generator of tiny systems. A new feature of the product gets a function here, under `@feature`."""

import copy
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from tests.fuzz.brute_force.indices import state_count

HOURS = 3
FEATURES = {}
_CHANCE_OF_A_FEATURE = 0.24
_MOST_STATES = 96


@dataclass
class System:
    """Plain rows, as they would stand in a case's tables, and the options to study them with."""

    tables: dict = field(default_factory=lambda: defaultdict(list))
    profile: list = field(default_factory=list)
    series: dict = field(default_factory=dict)
    options: dict = field(default_factory=dict)
    base_mva: float = 100.0
    features: tuple = ()

    def copy(self):
        return copy.deepcopy(self)

    def row(self, table, name):
        return next(row for row in self.tables[table] if row["id"] == name)

    def components(self):
        return [*self.tables["generators"], *self.tables["branches"], *self.tables["links"]]

    def stores(self):
        """With the emergency steps, which the same rule calls."""
        return [unit for unit in self.tables["generators"] if "energy_mwh" in unit or "emergency_step" in unit]


class Dice:
    """A third of the systems have round figures, which makes limits tie."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self._is_round = seed % 3 == 0

    def between(self, low, high):
        return round(float(self.random.uniform(low, high)), 3)

    def mw(self, low, high):
        value = self.between(low, high)
        return float(np.ceil(value / 10) * 10) if self._is_round else value

    def one_of(self, choices):
        return choices[self.random.integers(len(choices))]

    def some_of(self, choices, count):
        return [choices[place] for place in self.random.permutation(len(choices))[:count]]

    def hourly(self, low, high):
        return [self.between(low, high) for _ in range(HOURS)]

    def bus(self, system):
        return self.one_of([bus["id"] for bus in system.tables["buses"] if bus["id"] != "Z"])

    def two_buses(self, system):
        return self.some_of([bus["id"] for bus in system.tables["buses"] if bus["id"] != "Z"], 2)

    def unit_rates(self):
        return {"mttf_h": self.between(15, 60), "mttr_h": self.between(2, 8)}

    def line_rates(self):
        return {"failure_rate_per_yr": self.between(100, 400), "repair_h": self.between(2, 8)}


def random_system(seed):
    dice = Dice(seed)
    while True:
        system = _plain_network(dice)
        system.features = tuple(name for name in FEATURES if dice.random.random() < _CHANCE_OF_A_FEATURE)
        for name in system.features:
            FEATURES[name](system, dice)
        _keep_the_state_space_small(system, dice)
        if state_count(system) <= _MOST_STATES:
            return system


def _plain_network(dice):
    """A triangle, sometimes with a spur or a bus of its own. Units G0 and G1 and lines L0 and L1 can fail."""
    system = System()
    tables = system.tables
    tables["buses"] = [{"id": f"B{n}", "area": "west" if n < 2 else "east"} for n in range(dice.one_of([3, 4, 4]))]
    ends = [("B0", "B1"), ("B2", "B1"), ("B0", "B2")]
    if len(tables["buses"]) == 4 and dice.between(0, 1) < 0.8:
        ends.append((dice.one_of(["B0", "B1", "B2"]), "B3"))
    for number, (start, end) in enumerate(dice.some_of(ends, len(ends))):
        line = {"id": f"L{number}", "from_bus": start, "to_bus": end, "x_pu": dice.mw(5, 30) / 100}
        line["rate_mw"] = dice.one_of([0, dice.mw(10, 40), dice.mw(10, 40), dice.mw(30, 80)])
        tables["branches"].append(line | (dice.line_rates() if number < 2 else {}))
    for number in range(3):
        unit = {"id": f"G{number}", "bus": dice.bus(system), "pmax_mw": dice.mw(30, 80)}
        tables["generators"].append(unit | (dice.unit_rates() if number < 2 else {}))
        value = dice.one_of([1000, 1000, 3000, 8000])
        tables["loads"].append(
            {"id": f"D{number}", "bus": dice.bus(system), "pd_mw": dice.mw(10, 50), "voll_per_mwh": value}
        )
    return system


def _keep_the_state_space_small(system, dice):
    """Where features have added ways to fail, the plain components that no feature uses stop failing."""
    adding = {
        "derated",
        "transitions",
        "plant",
        "wind",
        "common_cause",
        "substation",
        "busbar_fault",
        "link",
        "battery",
        "temperature",
    }
    spare = ["G1", "L1"] if "repaired_apart" not in system.features else []
    for name in dice.some_of(spare, len(adding & set(system.features))):
        row = next(row for row in system.components() if row["id"] == name)
        for column in ("mttf_h", "mttr_h", "failure_rate_per_yr", "repair_h", "hazard_series"):
            row.pop(column, None)


def feature(add):
    FEATURES[add.__name__] = add
    return add


def _unit_with_no_model(system, dice):
    """G0, or else a new unit."""
    first = system.row("generators", "G0")
    modelled = [row["generator"] for row in system.tables["unit_states"] + system.tables["unit_transitions"]]
    if "G0" not in modelled and "units" not in first:
        return first
    name = f"G{len(system.tables['generators'])}"
    unit = {"id": name, "bus": dice.bus(system), "pmax_mw": dice.mw(10, 30)} | dice.unit_rates()
    system.tables["generators"].append(unit)
    return unit


# Time


@feature
def profile(system, dice):
    system.profile = dice.hourly(0.4, 1.1)


@feature
def load_series(system, dice):
    system.series["demand"] = dice.hourly(0.2, 1.3)
    dice.one_of(system.tables["loads"])["series"] = "demand"


@feature
def unit_series(system, dice):
    system.series["sun"] = [0, *dice.hourly(0.2, 1)[1:]]
    dice.one_of(system.tables["generators"])["series"] = "sun"


@feature
def weather_years(system, dice):
    system.profile = system.profile or dice.hourly(0.4, 1.1)
    system.tables["years"] = [
        {"id": "mild", "first_hour": 1, "hours": 2, "weight": 3},
        {"id": "harsh", "first_hour": 2, "hours": 2, "weight": 1},
    ]


@feature
def load_levels(system, dice):
    """One level is given twice."""
    low = dice.between(0.4, 0.9)
    levels = [(low, 0.2), (1.0, 0.5), (low, 0.3)]
    system.tables["load_levels"] = [{"fraction_of_peak": level, "probability": chance} for level, chance in levels]


@feature
def added_load(system, dice):
    system.options["load_add_mw"] = dice.mw(1, 20)


# Ways to fail


@feature
def derated(system, dice):
    unit = _unit_with_no_model(system, dice)
    state = {"capacity_mw": unit["pmax_mw"] / 2, "probability": dice.between(0.05, 0.2), "duration_h": 3}
    system.tables["unit_states"].append({"generator": unit["id"]} | state)


@feature
def transitions(system, dice):
    """Round a cycle, so that no pair of its states is in balance."""
    unit = _unit_with_no_model(system, dice)
    full, part = unit["pmax_mw"], 0.6 * unit["pmax_mw"]
    for start, end, rate in [(full, part, 300), (part, full, 900), (part, 0, 700), (0, full, 2000)]:
        step = {"generator": unit["id"], "from_mw": start, "to_mw": end, "rate_per_yr": rate}
        system.tables["unit_transitions"].append(step)


@feature
def plant(system, dice):
    _unit_with_no_model(system, dice)["units"] = 2


@feature
def wind(system, dice):
    tables = system.tables
    tables["winds"] = [{"id": "W", "duration_h": 3}]
    tables["wind_speeds"] = [{"wind": "W", "speed_ms": v, "probability": p} for v, p in [(5, 0.3), (12, 0.7)]]
    farm = {"id": "farm", "bus": dice.bus(system), "pmax_mw": dice.mw(10, 40), "wind": "W"}
    tables["generators"].append(farm | {"cut_in_ms": 3, "rated_ms": 11, "cut_out_ms": 25})


@feature
def followers(system, dice):
    tables = system.tables
    tables["generators"].append({"id": "GF", "bus": dice.bus(system), "pmax_mw": dice.mw(5, 25), "follows": "G0"})
    start, end = dice.two_buses(system)
    line = {"id": "LF", "from_bus": start, "to_bus": end, "x_pu": 0.3, "rate_mw": dice.mw(10, 40)}
    tables["branches"].append(line | {"follows": "L0"})


@feature
def common_cause(system, dice):
    members = ";".join(dice.some_of(["G0", "G1", "G2", "L0", "L1", "L2"], 2))
    system.tables["contingencies"].append({"id": "storm", "members": members} | dice.line_rates())


@feature
def repaired_apart(system, dice):
    members = ";".join(dice.some_of(["G1", "L0", "L1"], 2))
    system.tables["contingencies"].append({"id": "tower", "members": members, "failure_rate_per_yr": 150})


def _ring(system, dice):
    """A node for each element at a bus that has one that fails, with a breaker between each two neighbours."""
    tables = system.tables
    if not tables["nodes"]:
        bus = dice.one_of([system.row("generators", "G0")["bus"], system.row("branches", "L0")["to_bus"]])
        leaders = [row for row in system.components() if "follows" not in row]
        elements = [row["id"] for row in leaders if bus in (row.get("bus"), row.get("from_bus"), row.get("to_bus"))]
        elements += [f"load:{load['id']}" for load in tables["loads"] if load["bus"] == bus]
        for number, element in enumerate(dice.some_of(elements, len(elements))):
            tables["nodes"].append({"id": f"N{number}", "bus": bus, "elements": element})
        names = [node["id"] for node in tables["nodes"]]
        for start, end in zip(names, names[1:] + names[:1], strict=True):
            if start != end:
                tables["breakers"].append({"id": f"CB{start}", "from_node": start, "to_node": end, "switching_h": 2})
    return tables["nodes"], tables["breakers"]


@feature
def substation(system, dice):
    nodes, breakers = _ring(system, dice)
    failing = [node["id"] for node in nodes if node["elements"] in ("G0", "L0")]
    beside = [one for one in breakers if {one["from_node"], one["to_node"]} & set(failing)]
    for breaker in dice.some_of(beside, dice.one_of([1, 1, 2])):
        breaker["stuck_probability"] = dice.between(0.1, 0.4)


@feature
def busbar_fault(system, dice):
    dice.one_of(_ring(system, dice)[0]).update(dice.line_rates())


@feature
def hazard(system, dice):
    system.series["cold"] = [0.2, *dice.hourly(0.5, 4)[1:]]
    system.row(*dice.one_of([("generators", "G0"), ("branches", "L0")]))["hazard_series"] = "cold"


@feature
def temperature(system, dice):
    """The hours pass both ends of the table."""
    unit = system.row("generators", "G0")
    if "hazard_series" in unit or "units" not in unit:
        unit = _unit_with_no_model(system, dice)
    unit.pop("hazard_series", None)
    unit.update(outage_class="CT", temperature_series="air")
    system.series["air"] = dice.some_of([-25, dice.between(-15, 15), 20], HOURS)
    for celsius, percent in [(-20, dice.between(30, 70)), (0, dice.between(5, 20)), (15, dice.between(0, 3))]:
        point = {"outage_class": "CT", "temperature_c": celsius, "outage_percent": percent}
        system.tables["temperature_outages"].append(point)


# The network and its controls


@feature
def link(system, dice):
    start, end = dice.two_buses(system)
    limits = {"max_mw": dice.mw(10, 40), "reverse_mw": dice.mw(5, 30), "loss_share": dice.one_of([0, 0.04])}
    system.tables["links"].append({"id": "K", "from_bus": start, "to_bus": end} | limits | dice.line_rates())


@feature
def phase_shift(system, dice):
    """The larger ones overload the triangle whatever the dispatch."""
    dice.one_of(system.tables["branches"][:3])["shift_deg"] = dice.between(-12, 12)


@feature
def phase_shifter(system, dice):
    line = dice.one_of(system.tables["branches"])
    shift_deg = line.get("shift_deg", 0)
    line.update(shift_min_deg=shift_deg - dice.between(0, 4), shift_max_deg=shift_deg + dice.between(0.5, 4))


@feature
def series_compensation(system, dice):
    line = dice.one_of(system.tables["branches"])
    line.update(x_min_pu=0.5 * line["x_pu"], x_max_pu=dice.between(1, 2) * line["x_pu"])


@feature
def load_transfer(system, dice):
    load = dice.one_of(system.tables["loads"])
    other = next(bus for bus in dice.two_buses(system) if bus != load["bus"])
    load.update(transfer_bus=other, transfer_mw=dice.mw(5, 30))


@feature
def interface_limit(system, dice):
    tables = system.tables
    tables["limits"] = [{"id": "I", "max_mw": dice.mw(10, 50), "min_mw": -dice.mw(5, 50)}]
    for line in dice.some_of(tables["branches"], 2):
        tables["limit_terms"].append({"limit": "I", "branch": line["id"], "weight": dice.one_of([1, -1, 0.5])})
    tables["limit_terms"].append({"limit": "I", "bus": dice.bus(system), "weight": 0.3})


@feature
def import_limit(system, dice):
    system.tables["areas"] = [{"id": dice.one_of(["east", "west"]), "max_import_mw": dice.mw(0, 30)}]


@feature
def zone(system, dice):
    tables = system.tables
    first, second = dice.two_buses(system)
    tables["buses"].append({"id": "Z", "area": "east"})
    tables["shares"] = [{"zone": "Z", "bus": first, "share": 0.7}, {"zone": "Z", "bus": second, "share": 0.3}]
    tables["generators"].append({"id": "GZ", "bus": "Z", "pmax_mw": dice.mw(5, 30)})
    tables["loads"].append({"id": "DZ", "bus": "Z", "pd_mw": dice.mw(5, 30), "voll_per_mwh": 2000})


@feature
def negative_load(system, dice):
    system.tables["loads"].append({"id": "DN", "bus": dice.bus(system), "pd_mw": -dice.mw(5, 20)})


@feature
def no_redispatch(system, dice):
    system.options["without"] = "redispatch"


@feature
def copper_plate(system, dice):
    system.options["model"] = "copperplate"


# Shedding


@feature
def load_classes(system, dice):
    for load in system.tables["loads"]:
        load["load_class"] = dice.one_of(["interruptible", "firm", "critical"])


@feature
def priority(system, dice):
    system.options["shedding"] = "priority"


# Storage


@feature
def battery(system, dice):
    system.profile = system.profile or dice.hourly(0.3, 1.2)
    for name in ("S0", "S1")[: dice.one_of([1, 2])]:
        store = {"id": name, "bus": dice.bus(system), "pmax_mw": dice.mw(5, 25), "energy_mwh": dice.between(5, 30)}
        store |= {"charge_mw": dice.mw(5, 20), "efficiency": 0.9, "initial_mwh": dice.between(0, 5)}
        system.tables["generators"].append(store | (dice.unit_rates() if name == "S0" else {}))


@feature
def reservoir(system, dice):
    system.profile = system.profile or dice.hourly(0.3, 1.2)
    dam = {"id": "S2", "bus": dice.bus(system), "pmax_mw": dice.mw(10, 25), "energy_mwh": dice.between(5, 20)}
    system.tables["generators"].append(dam | {"inflow_mw": dice.between(1, 6)})


@feature
def storage_losses(system, dice):
    if not system.stores():
        reservoir(system, dice)
    for store in system.stores():
        store["self_discharge_per_h"] = dice.between(0.01, 0.3)
        if "inflow_mw" not in store:
            store["discharge_efficiency"] = dice.between(0.5, 0.95)


@feature
def demand_response(system, dice):
    system.profile = system.profile or dice.hourly(0.3, 1.2)
    programme = {"id": "DR", "bus": dice.bus(system), "pmax_mw": dice.mw(5, 25), "energy_mwh": dice.between(10, 60)}
    payback = {"payback_share": dice.between(0.2, 1.2), "payback_mw": dice.mw(5, 30)}
    limits = [{"max_h_per_call": 1}, {"max_calls_per_yr": 1}, {"max_calls_per_day": 1}, {"max_h_per_yr": 2}, payback]
    for limit in dice.some_of(limits, 2):
        programme |= limit
    system.tables["generators"].append(programme)


@feature
def emergency_steps(system, dice):
    """A reserve that is lost with its unit, and an action that is always at hand."""
    system.profile = system.profile or dice.hourly(0.3, 1.2)
    first, second = dice.some_of([1, 2], 2)
    reserve = {"id": "E0", "bus": system.row("generators", "G0")["bus"], "follows": "G0", "emergency_step": first}
    action = {"id": "E1", "bus": dice.bus(system), "emergency_step": second}
    system.tables["generators"] += [step | {"pmax_mw": dice.mw(3, 12)} for step in (reserve, action)]


@feature
def maintenance(system, dice):
    system.profile = system.profile or dice.hourly(0.6, 1.1)
    for name in {dice.one_of(["G0", "L0"]), dice.one_of(system.components())["id"]}:
        system.tables["maintenance"].append({"component": name, "first_hour": 2, "hours": 1})
    system.tables["maintenance"].sort(key=lambda row: row["component"])


# The market comes last, so that it prices the units that other features add.


@feature
def market(system, dice):
    """Some offers and bids lie above some loads' values, and some tie with them. A market always redispatches."""
    tables = system.tables
    system.options.pop("without", None)
    system.options |= {"shedding": "market", "ignore_minimum_outputs": dice.between(0, 1) < 0.2}
    for unit in tables["generators"]:
        if unit not in system.stores():
            unit["cost_c1"] = dice.one_of([20, 20, dice.between(10, 900), 1000, 2500])
            unit["pmin_mw"] = dice.one_of([0, dice.between(0.2, 0.8)]) * unit["pmax_mw"]
    offering = dice.one_of(tables["generators"][:3])
    for name, price in {"O0": dice.between(-20, 100), "O1": dice.between(500, 4000)}.items():
        block_mw = dice.between(0.3, 0.6) * offering["pmax_mw"]
        tables["offers"].append({"id": name, "generator": offering["id"], "mw": block_mw, "price_per_mwh": price})
    price = dice.one_of([50, 1000, 1500])
    tables["bids"].append({"id": "P", "bus": dice.bus(system), "mw": dice.mw(5, 20), "price_per_mwh": price})
