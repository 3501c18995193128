"""The hour of a single state, however it was given."""

from adequa.model.calendar import Calendar
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, some
from adequa.v1.options_pb2 import StudyOptions


def settle_hour(options: StudyOptions, case: Case) -> None:
    """Turns a time, or an hour of one weather year, into the number of the case's hour."""
    if not (options.time or options.weather_year):
        return
    if bool(options.time) == options.HasField("hour"):
        field, fault = ("time", "give this or hour, not both") if options.time else ("weather_year", "needs an hour")
        raise InputError(Problem("", field, fault))
    if not case.hours:
        raise InputError(Problem("", "hour", "the case has no series"))
    calendar = Calendar.of(case)
    years = {year.id: year for year in calendar.years if year.id}
    if options.weather_year and options.weather_year not in years:
        raise InputError(Problem("", "weather_year", f"the case has {some(list(years)) or 'no weather years'}"))
    if options.time:
        try:
            options.hour = calendar.hour_at(options.time, options.weather_year) + 1
        except ValueError as error:
            raise InputError(Problem("", "hour", str(error))) from None
    else:
        year = years[options.weather_year]
        if not 1 <= options.hour <= len(year.instant_s):
            raise InputError(Problem("", "hour", f"weather year {year.id} has {len(year.instant_s):,} hours"))
        options.hour += year.first_hour
    options.ClearField("time")
    options.ClearField("weather_year")


def about_the_hour(options: StudyOptions, case: Case) -> list[str]:
    """Returns the remark that says when a state is, where the case knows more than the hour's number."""
    if not (options.hour and len(case.years)):
        return []
    return [f"The loads, series and maintenance are those of {Calendar.of(case).in_words(options.hour - 1)}."]
