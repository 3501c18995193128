"""The defaults that depend on other options or on the case."""

import numpy as np

from adequa.model.case import Case
from adequa.model.period import Period
from adequa.options.messages import is_ac, is_sequential, word
from adequa.v1.options_pb2 import StudyOptions

ORDER = 2


def load(options: StudyOptions, case: Case) -> str:
    if case.hours:
        return "profile"
    return "levels" if len(case.load_levels) and not is_sequential(options) else "peak"


def cov(options: StudyOptions, case: Case) -> float | None:
    if options.HasField("samples") or options.HasField("years"):
        return None
    return 0.05 if is_ac(options) or is_sequential(options) else 0.01


def market_samples(options: StudyOptions, case: Case) -> int | None:
    if not options.market:
        return None
    return 500 if is_ac(options) else 2000


def order(options: StudyOptions, case: Case) -> int | None:
    if options.min_probability or options.HasField("coverage"):
        return None
    if options.HasField("branch_order") and options.HasField("unit_order"):
        return options.branch_order + options.unit_order
    return max(ORDER, options.branch_order, options.unit_order)


def min_probability(options: StudyOptions, case: Case) -> float | None:
    return 1e-10 if word(options, "method") == "search" else None


def base_load(options: StudyOptions, case: Case) -> float | None:
    return case.profile.min() / _top(case) if len(case.profile) else None


def load_factor(options: StudyOptions, case: Case) -> float | None:
    if not len(case.profile):
        return None
    hours = Period.of_hours(case)
    return np.clip(hours.share @ case.profile[hours.hour], case.profile.min(), _top(case)) / _top(case)


def _top(case: Case) -> float:
    return max(case.profile.max(), 1e-9)
