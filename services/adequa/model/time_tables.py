"""The tables that describe how things vary over time."""

from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints, Texts
from adequa.model.columns import NOT_GIVEN, Table, column, later_column


@dataclass(frozen=True, eq=False)
class Years(Table):
    """Weather years, as stretches of the case's hours."""

    first_hour: Ints = column(int, low=1)
    hours: Ints = column(int, low=1)
    weight: Floats = column(float, 1.0, positive=True)
    start: Texts = later_column(str, "")  # When its first hour begins.
    skips_leap_day: Flags = later_column(bool, False)


@dataclass(frozen=True, eq=False)
class Seasons(Table):
    months: Texts = column(str, "")
    first_day: Texts = column(str, "")
    last_day: Texts = column(str, "")


@dataclass(frozen=True, eq=False)
class LoadSteps(Table):
    """The steps of the load forecast's error."""

    KEY = ("step",)
    FURTHER_KEY = ("area",)
    step: Texts = column(str)
    multiplier: Floats = column(float, positive=True, high=3)
    probability: Floats = column(float, NOT_GIVEN, positive=True, high=1)
    area: Texts = column(str, "")


@dataclass(frozen=True, eq=False)
class LoadLevels(Table):
    """Each load is pd_mw · fraction_of_peak + v1_mw · v1 + v2_mw · v2."""

    KEY = ("fraction_of_peak", "v1", "v2")
    ROWS_ADD_UP = True
    probability: Floats = column(float, low=0, high=1)
    fraction_of_peak: Floats = column(float, 1.0, low=0)
    v1: Floats = column(float, 0.0)
    v2: Floats = column(float, 0.0)


@dataclass(frozen=True, eq=False)
class Maintenance(Table):
    """Planned outages, by hours of the year or by dates."""

    KEY = ("component", "first_hour")
    FURTHER_KEY = ("start", "weather_year")
    component: Texts = column(str, refers_to="components")
    first_hour: Ints = column(int, 0, low=0)
    hours: Ints = column(int, 0, low=0)
    start: Texts = later_column(str, "")
    end: Texts = later_column(str, "")
    weather_year: Texts = later_column(str, "", refers_to="years")


@dataclass(frozen=True, eq=False)
class TemperatureOutages(Table):
    """The share of a class of units that is on forced outage, at some temperatures."""

    KEY = ("outage_class", "temperature_c")
    outage_class: Texts = column(str)
    temperature_c: Floats = column(float, low=-100, high=100)
    outage_percent: Floats = column(float, low=0, high=99)
