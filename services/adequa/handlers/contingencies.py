"""Contingency analysis, in terms of messages."""

from typing import Any


def plan_analysis(*_: Any) -> Any:
    raise NotImplementedError


analyse_job = merged = plan_analysis
