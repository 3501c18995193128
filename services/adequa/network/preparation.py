"""From the case as it was given to the case as it is studied."""

from dataclasses import dataclass
from functools import lru_cache

from adequa.model.case import Case
from adequa.network import edits, emergency, maintenance, temperature, zonal
from adequa.network.monitoring import monitored_branches, with_ratings_of
from adequa.network.review import review
from adequa.network.zones import without_zones


@dataclass(frozen=True)
class NetworkSettings:
    in_ac: bool = False
    load_scale: float = 1.0
    rating_scale: float = 1.0
    rating: str = "continuous"
    vmin: float | None = None
    vmax: float | None = None
    switch_shunts: bool = False
    common_mode: bool = True
    hidden_failures: bool = True
    hours_since_test: float | None = None
    zonal: bool = False
    monitored: str = ""


@dataclass(frozen=True)
class PreparedCase:
    case: Case
    warnings: tuple[str, ...]


@lru_cache(maxsize=8)
def prepare(given: Case, settings: NetworkSettings) -> PreparedCase:
    """Cached, so that a caller who comes every interval finds the case's factors ready."""
    case = edits.scaled(given, settings.load_scale, settings.rating_scale)
    case = edits.with_voltage_limits(case, settings.vmin, settings.vmax)
    if settings.switch_shunts:
        case = edits.with_switchable_shunts(case)
    case = edits.with_dependence(
        case,
        common_mode=settings.common_mode,
        hidden_failures=settings.hidden_failures,
        hours_since_test=settings.hours_since_test,
    )
    live = edits.with_rating(case.in_service().sorted(), settings.rating)
    studied = maintenance.scheduled(live)
    studied = temperature.with_hazards(studied)
    studied = emergency.held_back(studied)
    if settings.in_ac:
        studied = without_zones(studied)
    warnings = [*review(case, live, ac=settings.in_ac), *studied.notes[len(live.notes) :]]
    if settings.monitored:
        studied = with_ratings_of(studied, monitored_branches(case, settings.monitored))
        rated = int((studied.branches.rate_mw > 0).sum())
        warnings.append(f"Ratings are enforced on {rated:,} monitored branches, of {len(studied.branches):,}.")
    if settings.zonal:
        warnings += zonal.assumptions(studied)
        studied = zonal.as_zonal(studied)
    elif len(studied.transfer_limits):
        warnings.append("Only the zonal model uses the case's transfer limits.")
        studied = edits.without_transfer_limits(studied)
    return PreparedCase(studied, tuple(warnings))
