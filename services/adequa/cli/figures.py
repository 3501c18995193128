"""The terminal rounds figures as the report does."""

from adequa.report.figures import UNSET, bound, number, with_error

__all__ = ["UNSET", "bound", "number", "with_error"]
