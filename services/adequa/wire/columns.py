"""Columns of arrays as repeated messages."""

from typing import Any, TypeVar

import numpy as np

Row = TypeVar("Row")


def rows(message: type[Row], **columns: Any) -> list[Row]:
    values = (np.asarray(column).tolist() for column in columns.values())
    return [message(**dict(zip(columns, cells, strict=True))) for cells in zip(*values, strict=True)]
