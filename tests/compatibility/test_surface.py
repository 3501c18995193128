"""Programs that were written against a release keep working."""

import inspect

import pytest

import adequa
from tests.compatibility import surface

# The release took these through `**options`, so no signature recorded them.
STUDY_KEYWORDS = [line.split()[2].split(".")[1] for line in surface.released() if " StudyOptions." in line]


def test_all_that_was_released_is_still_offered():
    released = surface.released()
    assert len(released) > 1000
    assert sorted(released - surface.offered()) == []


@pytest.mark.parametrize("function", ["run", "compare", "credit", "evaluate", "clear_market", "outages", "equivalent"])
def test_each_function_still_takes_every_option(function):
    required = {"credit": ["G1_1"], "equivalent": ["1-3"]}.get(function, [])
    # No release has taken an hour anywhere but in the functions that look at a single state.
    left_out = {"study_area"} if function in ("evaluate", "clear_market") else {"study_area", "hour"}
    keywords = dict.fromkeys(set(STUDY_KEYWORDS) - left_out)
    inspect.signature(getattr(adequa, function)).bind("rbts", *required, **keywords)
    # None stands for the default, so the one complaint is about the one value that was given.
    with pytest.raises(adequa.InputError) as caught:
        getattr(adequa, function)("rbts", *required, **keywords | {"model": "wrong"})
    assert [problem.field for problem in caught.value.problems] == ["model"]
