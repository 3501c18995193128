"""The tables that describe outages beyond two independent states."""

from dataclasses import dataclass

from adequa.model.arrays import Floats, Ints, Texts
from adequa.model.columns import NOT_GIVEN, Table, column

LAYOUTS = ("ring", "breaker-and-a-half", "double-breaker", "mixed")


@dataclass(frozen=True, eq=False)
class UnitStates(Table):
    """A unit's states below full capacity, each entered from it and left to it."""

    KEY = ("generator", "capacity_mw")
    generator: Texts = column(str, refers_to="generators")
    capacity_mw: Floats = column(float, low=0)
    probability: Floats = column(float, low=0, high=1)
    duration_h: Floats = column(float, NOT_GIVEN, positive=True)


@dataclass(frozen=True, eq=False)
class UnitTransitions(Table):
    """Or any Markov chain over its capacities."""

    KEY = ("generator", "from_mw", "to_mw")
    generator: Texts = column(str, refers_to="generators")
    from_mw: Floats = column(float, low=0)
    to_mw: Floats = column(float, low=0)
    rate_per_yr: Floats = column(float, positive=True)


@dataclass(frozen=True, eq=False)
class Contingencies(Table):
    """Components that go out together. With a rate, that is a common-mode outage."""

    members: Texts = column(str, refers_to="components", many=True)
    failure_rate_per_yr: Floats = column(float, NOT_GIVEN, low=0)
    repair_h: Floats = column(float, NOT_GIVEN, positive=True)


@dataclass(frozen=True, eq=False)
class Nodes(Table):
    """The parts of a substation between its breakers."""

    bus: Texts = column(str, refers_to="buses")
    elements: Texts = column(str, "", refers_to="elements", many=True)
    failure_rate_per_yr: Floats = column(float, NOT_GIVEN, low=0)
    repair_h: Floats = column(float, NOT_GIVEN, low=0)


@dataclass(frozen=True, eq=False)
class TripGroups(Table):
    """Hidden failures of a trip mechanism: a probability, or the rates of a two-state process."""

    stuck_probability: Floats = column(float, NOT_GIVEN, low=0, high=1)
    failure_rate_per_yr: Floats = column(float, NOT_GIVEN, low=0)
    repair_h: Floats = column(float, NOT_GIVEN, low=0)
    hours_since_test: Floats = column(float, NOT_GIVEN, low=0)


@dataclass(frozen=True, eq=False)
class Breakers(TripGroups):
    from_node: Texts = column(str, refers_to="nodes")
    to_node: Texts = column(str, refers_to="nodes")
    trip_group: Texts = column(str, "", refers_to="trip_groups")
    switching_h: Floats = column(float, NOT_GIVEN, positive=True)


@dataclass(frozen=True, eq=False)
class Substations(TripGroups):
    """Standard layouts, whose breakers are all alike."""

    KEY = ("bus",)
    bus: Texts = column(str, refers_to="buses")
    layout: Texts = column(str, choices=LAYOUTS)
    bays: Texts = column(str, "", refers_to="elements", many=True)
    switching_h: Floats = column(float, NOT_GIVEN, positive=True)
    busbar_rate_per_yr: Floats = column(float, NOT_GIVEN, low=0)
    busbar_repair_h: Floats = column(float, NOT_GIVEN, low=0)


@dataclass(frozen=True, eq=False)
class Winds(Table):
    """A wind that farms share: a Weibull law, one fitted to a series of speeds, or rows of WindSpeeds."""

    weibull_shape: Floats = column(float, NOT_GIVEN, low=0.2, high=50)
    weibull_scale_ms: Floats = column(float, NOT_GIVEN, positive=True)
    speed_series: Texts = column(str, "", refers_to="series")
    states: Ints = column(int, 12, low=2, high=200)
    duration_h: Floats = column(float, NOT_GIVEN, low=0.1)


@dataclass(frozen=True, eq=False)
class WindSpeeds(Table):
    KEY = ("wind", "speed_ms")
    ROWS_ADD_UP = True
    wind: Texts = column(str, refers_to="winds")
    speed_ms: Floats = column(float, low=0)
    probability: Floats = column(float, low=0, high=1)


@dataclass(frozen=True, eq=False)
class PowerCurves(Table):
    KEY = ("curve", "speed_ms")
    curve: Texts = column(str)
    speed_ms: Floats = column(float, low=0)
    fraction: Floats = column(float, low=0, high=1)
