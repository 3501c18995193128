"""Which season each day of the year is in. A day is given by its place in a leap year."""

from datetime import datetime, timedelta

import numpy as np

from adequa.model.arrays import Flags, Ints
from adequa.model.dates import LEAP_DAY, months_in, place_in_year, when
from adequa.model.time_tables import Seasons

_MONTH_OF_PLACE = np.array([(datetime(2000, 1, 1) + timedelta(days)).month for days in range(366)])
# A case with no seasons of its own has the meteorological ones of the northern hemisphere.
_DEFAULT = Seasons.from_rows(
    [
        {"id": "winter", "months": "12-2"},
        {"id": "spring", "months": "3-5"},
        {"id": "summer", "months": "6-8"},
        {"id": "autumn", "months": "9-11"},
    ]
)
# The season of the days that a case's own seasons leave out.
OTHER = "other"


def days_in(row: dict) -> Flags:
    """By place, for one row of the table. A range of dates may run over the new year. Raises ValueError."""
    if "months" in row:
        return np.isin(_MONTH_OF_PLACE, months_in(row["months"]))
    first, last = (place_in_year(when(row[end]).time) for end in ("first_day", "last_day"))
    # A season that ends with February has its 29th day too.
    last += last == LEAP_DAY - 1
    return (np.arange(366) - first) % 366 <= (last - first) % 366


def _ordered(seasons: Seasons) -> list[dict]:
    return seasons.sorted().rows() if len(seasons) else _DEFAULT.rows()


def season_of_place(seasons: Seasons) -> Ints:
    """Returns each day's place among `season_names`."""
    rows = _ordered(seasons)
    season = np.full(366, len(rows))
    for place, row in enumerate(rows):
        season[days_in(row)] = place
    return season


def season_names(seasons: Seasons) -> list[str]:
    names = [row["id"] for row in _ordered(seasons)]
    return names + [OTHER] * bool((season_of_place(seasons) == len(names)).any())
