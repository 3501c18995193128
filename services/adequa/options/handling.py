"""The options that say how a platform treats a study or an operation."""

import math
from collections.abc import Mapping
from typing import Any

from adequa.model.errors import InputError, Problem
from adequa.options.messages import filled
from adequa.options.parameter import Kind, Parameter
from adequa.v1.study_service_pb2 import Handling

HANDLING = (
    Parameter("labels", Kind.OBJECT, "", "Keys and values to find it by."),
    Parameter("priority", Kind.TEXT, "", "Its share of the workers: low, normal or high. Default: normal."),
    Parameter("timeout_s", Kind.NUMBER, "", "It fails if it has not ended after this long."),
    Parameter("retention_s", Kind.NUMBER, "", "It is deleted this long after it has ended."),
)
REQUEST_ID = Parameter(
    "request_id", Kind.TEXT, "", "A repeat of a request with the same id starts no second piece of work."
)


def handling_from(
    labels: Mapping[str, str] | None = None,
    priority: str | None = None,
    timeout_s: float | None = None,
    retention_s: float | None = None,
) -> Handling:
    handling = filled(Handling(labels=as_labels(labels)), priority=priority)
    for name, seconds in {"timeout": timeout_s, "retention": retention_s}.items():
        if seconds is None:
            continue
        if not isinstance(seconds, int | float) or not 0 < seconds < 1e10:
            raise InputError(Problem("", f"{name}_s", f"must be a number of seconds above 0, not {seconds!r}"))
        getattr(handling, name).FromMilliseconds(math.ceil(seconds * 1000))
    return handling


def take_handling(keywords: dict[str, Any]) -> Handling:
    """Takes these options out of some keywords."""
    return handling_from(**{one.name: keywords.pop(one.name, None) for one in HANDLING})


def as_labels(labels: Mapping[str, str] | None) -> dict[str, str]:
    return {str(key): str(value) for key, value in (labels or {}).items()}
