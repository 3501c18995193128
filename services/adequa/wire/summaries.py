"""What a case holds, as a message."""

from adequa.model.calendar import Calendar, YearCalendar
from adequa.model.case import Case
from adequa.network.islands import Islands
from adequa.network.review import review
from adequa.v1.case_pb2 import CaseSummary, WeatherYear


def summarise(case: Case) -> CaseSummary:
    live = case.in_service().sorted()
    return CaseSummary(
        title=case.title,
        buses=len(live.buses),
        generators=len(live.generators),
        branches=len(live.branches),
        load_mw=live.loads.pd_mw.sum(),
        capacity_mw=live.generators.pmax_mw.sum(),
        islands=len(Islands.find(live)),
        profile_hours=case.hours,
        weather_years=[_weather_year(year) for year in Calendar.of(case).years if year.id],
        time_zone=case.time_zone,
        case_hash=case.hash,
        warnings=review(case, live),
    )


def _weather_year(year: YearCalendar) -> WeatherYear:
    hours = len(year.instant_s)
    return WeatherYear(id=year.id, hours=hours, start=year.time(0), end=year.time(hours))
