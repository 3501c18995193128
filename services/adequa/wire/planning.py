"""Requests for a margin and for an accreditation, from keywords."""

from collections.abc import Mapping
from typing import Any

from adequa.v1.planning_service_pb2 import AccreditClassesRequest, ComputeMarginRequest
from adequa.wire.options import filled, options_from_keywords


def margin_request(
    hours: float | None, ppm: float | None, scope: str | None, area: str | None, options: Mapping[str, Any]
) -> ComputeMarginRequest:
    """The standard in days is among the options, as it is for a study."""
    keywords = dict(options)
    days = keywords.pop("standard_days", None)
    request = ComputeMarginRequest(options=options_from_keywords(**keywords))
    return filled(request, standard_days=days, standard_hours=hours, standard_ppm=ppm, scope=scope, area=area)


def accredit_request(by: str | None, options: Mapping[str, Any]) -> AccreditClassesRequest:
    return filled(AccreditClassesRequest(options=options_from_keywords(**options)), by=by)
