"""The tables that describe how things vary over time."""

from dataclasses import dataclass

from adequa.model.arrays import Floats, Ints, Texts
from adequa.model.columns import Table, column


@dataclass(frozen=True, eq=False)
class Years(Table):
    """Weather years, as stretches of the case's hours."""

    first_hour: Ints = column(int, low=1)
    hours: Ints = column(int, low=1)
    weight: Floats = column(float, 1.0, positive=True)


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
    """Planned outages, in every year."""

    KEY = ("component", "first_hour")
    component: Texts = column(str, refers_to="components")
    first_hour: Ints = column(int, low=1)
    hours: Ints = column(int, low=1)


@dataclass(frozen=True, eq=False)
class TemperatureOutages(Table):
    """The share of a class of units that is on forced outage, at some temperatures."""

    KEY = ("outage_class", "temperature_c")
    outage_class: Texts = column(str)
    temperature_c: Floats = column(float, low=-100, high=100)
    outage_percent: Floats = column(float, low=0, high=99)
