"""The remedial actions, cheapest first (F. Yang, A Comprehensive Approach for Bulk Power System
Reliability Assessment, Georgia Tech, 2007, table 3.1)."""

from enum import Enum


class Remedy(Enum):
    CAPACITORS = 1
    REACTORS = 2
    PHASE_SHIFTERS = 3
    VOLTAGE_SET_POINTS = 4
    TAPS = 5
    STATIC_VAR = 6
    SERIES_COMPENSATION = 7
    LOAD_TRANSFER = 8
    REDISPATCH = 9
    INTERCHANGE = 10
    INTERRUPTIBLE_LOAD = 11
    FIRM_LOAD = 12
    CRITICAL_LOAD = 13


Remedies = frozenset[Remedy]
EVERY_REMEDY: Remedies = frozenset(Remedy)
