"""The flat load at which one scope or area just meets a standard."""

import math
from dataclasses import dataclass, replace

from adequa.execution.runner import Runner
from adequa.indices.estimates import NORMAL_QUANTILE
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.options.messages import changed, is_ac, is_random, is_sequential
from adequa.options.resolution import resolve
from adequa.planning.added_load import with_more_load
from adequa.planning.load_search import Excess, LoadSearch, OutOfTimeError
from adequa.planning.pairing import on_the_same_draws, with_a_share_of_the_time
from adequa.planning.standards import Balance, Standard
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Estimate, Indices, Result

# As shares of the peak load.
_PILOT_STEP = 0.02
_PILOT_PRECISION = 5e-3
_STEP = 5e-3
_PRECISION = 1e-4
_EXACT_PRECISION = 1e-5
# The most load that is taken away: while generation alone meets the standard, and at all.
_LOCAL_RELIEF = 0.5
_WHOLE_RELIEF = 0.999
# An interval's ends are found this many times less precisely than a sampled value.
_COARSER_ENDS = 4
# About how many studies a search takes, after its pilot.
_STUDIES = 25

_PILOT_YEARS = 32
_PILOT_SAMPLES = 4096
_PILOT_SAMPLES_IN_AC = 256


@dataclass(frozen=True)
class Found:
    added_mw: Estimate | None  # None where no load meets the standard.
    at_mw: float  # The load, among those studied, that the risk and the result are for.
    result: Result
    base: Result | None = None  # The study that set the samples of the others.
    is_cut_short: bool = False


@dataclass
class Question:
    """One scope of one case, held to a standard."""

    runner: Runner
    case: Case
    asked: StudyOptions
    standard: Standard
    scope: str
    area: str = ""
    studies: int = 0

    def __post_init__(self) -> None:
        self.balance = Balance.of(self.case, self.asked, self.area)
        self._whole = Balance.of(self.case, self.asked, "") if self.area else self.balance
        self._every_result: dict[float, Result] = {}

    def answer(self) -> Found:
        """A small pilot finds where the risk is near the standard. A study there sets the samples for the search."""
        resolved = resolve(self.asked, self.case)
        base = None
        try:
            if not is_random(resolved):
                return self._found(self._search(self.asked), 0.0, _PILOT_STEP, _EXACT_PRECISION)
            shared = with_a_share_of_the_time(self.asked, _STUDIES)
            start_mw = self._located(self._search(_for_a_pilot(shared, resolved)), 0.0, _PILOT_STEP)
            base = self._study(shared, start_mw)
            search = self._search(on_the_same_draws(self.asked, base))
            search.results[start_mw] = base
            precision = _PRECISION if self.risk(base, start_mw).standard_error > 0 else _EXACT_PRECISION
            return replace(self._found(search, start_mw, _STEP, precision), base=base)
        except OutOfTimeError:
            return replace(self._so_far(), base=base)

    def indices(self, result: Result) -> Indices:
        if self.area:
            return next(one for one in result.areas if one.area == self.area)
        return getattr(result, self.scope)

    def risk(self, result: Result, added_mw: float) -> Estimate:
        return self.standard.risk(self.indices(result), self.balance, added_mw)

    def generation_suffices(self, result: Result, added_mw: float) -> bool:
        return self.standard.risk(result.generation_only, self._whole, added_mw).value <= self.standard.limit

    def _study(self, options: StudyOptions, added_mw: float) -> Result:
        self.studies += 1
        own = changed(options)
        own.MergeFrom(with_more_load(self.asked, added_mw, self.area))
        self._every_result[added_mw] = self.runner.study(self.case, own)
        return self._every_result[added_mw]

    def _search(self, options: StudyOptions) -> LoadSearch:
        return LoadSearch(
            self.runner,
            study=lambda added_mw: self._study(options, added_mw),
            lowest_mw=-_LOCAL_RELIEF * self._relievable_mw,
            highest_mw=2 * (self._whole.installed_mw + self._whole.peak_mw),
        )

    @property
    def _relievable_mw(self) -> float:
        """Normalised energy has no meaning once the mean load is gone."""
        return self.balance.mean_mw if self.standard.unit == "ppm" else self.balance.peak_mw

    def _excess(self, figure: str) -> Excess:
        """Is for the risk's value, or for one of its bounds. A bound that is unset counts as far past the standard."""

        def excess(result: Result, added_mw: float) -> float:
            """Risk grows about exponentially with load. This is never 0, so that a level stretch has one end."""
            risk = self.risk(result, added_mw)
            ratio = getattr(risk, figure) / self.standard.limit if risk.HasField(figure) else 1e9
            return math.log(max(ratio, 1e-3)) - 1e-9

        return excess

    def _located(self, search: LoadSearch, start_mw: float, step: float) -> float:
        """Returns roughly the margin, or else the end of the range."""
        peak_mw = self.balance.peak_mw
        crossing = self._excess("value"), start_mw, step * peak_mw, _PILOT_PRECISION * peak_mw
        found = search.crossing(*crossing)
        lowest_mw = min(search.results)
        if found is None and not self.generation_suffices(search.at(lowest_mw), lowest_mw):
            search.lowest_mw = -_WHOLE_RELIEF * self._relievable_mw
            found = search.crossing(*crossing)
        if found:
            return found[1]
        highest_mw = max(search.results)
        if self.risk(search.at(highest_mw), highest_mw).value <= self.standard.limit:
            raise InputError(Problem("", f"standard_{self.standard.unit}", "is so loose that any load meets it"))
        return min(search.results)

    def _found(self, search: LoadSearch, start_mw: float, step: float, precision: float) -> Found:
        """The interval holds the loads at which the risk's own interval holds the standard."""
        start_mw = self._located(search, start_mw, step)
        step_mw = step * self.balance.peak_mw
        within_mw = precision * self.balance.peak_mw
        ends = search.crossing(self._excess("value"), start_mw, step_mw, within_mw)
        if ends is None:
            return Found(None, min(search.results), search.at(min(search.results)))
        value = ends[0]
        is_sampled = any(self.risk(search.at(mw), mw).standard_error > 0 for mw in ends)
        within_mw *= _COARSER_ENDS if is_sampled else 1
        surely_met = search.crossing(self._excess("upper"), value, step_mw, within_mw)
        surely_broken = search.crossing(self._excess("lower"), value, step_mw, within_mw)
        added = Estimate(value=value, standard_error=None if is_sampled else 0)
        if surely_met:
            added.lower = min(surely_met[0], value)
        if surely_broken:
            added.upper = max(surely_broken[1], value)
        if is_sampled and surely_met and surely_broken:
            added.standard_error = (added.upper - added.lower) / (2 * NORMAL_QUANTILE)
        return Found(added, value, search.at(value))

    def _so_far(self) -> Found:
        """Reads every study that has been run, the pilot's too, since each one's interval holds by itself. The value
        is interpolated between the two that bracket the standard, and is unset until there are two."""
        search = replace(self._search(self.asked), results=self._every_result)
        excess = {mw: self._excess("value")(result, mw) for mw, result in search.results.items()}
        low, high = search.bracket(self._excess("value"))
        added = Estimate()
        if math.isfinite(high - low):
            added.value = low + (high - low) * excess[low] / (excess[low] - excess[high])
        surely_met = search.bracket(self._excess("upper"))[0]
        if math.isfinite(surely_met):
            added.lower = surely_met
        surely_broken = search.bracket(self._excess("lower"))[1]
        if math.isfinite(surely_broken):
            added.upper = surely_broken
        nearest_mw = min(excess, key=lambda mw: abs(excess[mw]))
        return Found(added, nearest_mw, search.results[nearest_mw], is_cut_short=True)


def _for_a_pilot(asked: StudyOptions, resolved: StudyOptions) -> StudyOptions:
    asked = changed(asked, cov=None)
    if is_sequential(resolved):
        return changed(asked, years=min(asked.years or _PILOT_YEARS, _PILOT_YEARS))
    most = _PILOT_SAMPLES_IN_AC if is_ac(resolved) else _PILOT_SAMPLES
    return changed(asked, samples=min(asked.samples or most, most))
