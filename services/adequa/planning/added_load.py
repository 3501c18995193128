"""Flat load that a search adds, to the whole system or to one area."""

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.options.conflicts import area_fault
from adequa.v1.options_pb2 import StudyOptions


def check_area(case: Case, options: StudyOptions, area: str) -> None:
    if not area:
        return
    if fault := area_fault(case, area):
        raise InputError(Problem("", "area", fault))
    if options.load_add_area not in ("", area):
        raise InputError(Problem("", "area", "must be the load_add_area, since a study adds load in one area only"))


def with_more_load(options: StudyOptions, more_mw: float, area: str) -> StudyOptions:
    """Just the options that change."""
    if area:
        return StudyOptions(load_add_area=area, area_load_add_mw=options.area_load_add_mw + more_mw)
    return StudyOptions(load_add_mw=options.load_add_mw + more_mw)
