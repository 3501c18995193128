"""The flat load at which a standard is just met, and from it the reserve margin and an area's requirements."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, some
from adequa.model.tables import ISOLATED_BUS
from adequa.planning.added_load import check_area, with_more_load
from adequa.planning.load_search import LoadSearch
from adequa.planning.pairing import Runner
from adequa.planning.standards import Balance, Standard
from adequa.v1 import planning_service_pb2 as pb
from adequa.v1.options_pb2 import MODEL_COPPERPLATE, SHEDDING_MARKET, StudyOptions
from adequa.v1.result_pb2 import Estimate, Indices, Result
from adequa.wire.options import changed, is_ac, is_random, is_sequential, resolve
from adequa.wire.pairing import for_a_base_study, on_the_same_draws

_SCOPES = {
    pb.SCOPE_GENERATION_ONLY: "generation_only",
    pb.SCOPE_NON_CONSEQUENTIAL: "non_consequential",
    pb.SCOPE_SYSTEM: "system",
}
_OF_THE_NETWORK = ("vmin", "vmax", "switch_shunts", "single_linearisation", "sharing", "monitored", "study_area")
# As shares of the peak load.
_PILOT_STEP = 0.02
_PILOT_PRECISION = 5e-3
_STEP = 5e-3
_PRECISION = 1e-4
_EXACT_PRECISION = 1e-5
# The most load that is taken away: while generation alone meets the standard, and at all.
_LOCAL_RELIEF = 0.5
_WHOLE_RELIEF = 0.999

# Risk grows about exponentially with load, so this error in it is a far smaller one in the margin.
_SEQUENTIAL_COV = 0.1
_PILOT_YEARS = 32
_PILOT_SAMPLES = 4096
_PILOT_SAMPLES_IN_AC = 256
_BUSES_LISTED = 10


@dataclass
class _Question:
    """One scope of one case, held to a standard."""

    run: Runner
    case: Case
    asked: StudyOptions
    standard: Standard
    scope: str
    area: str = ""
    studies: int = 0

    def __post_init__(self) -> None:
        self.balance = Balance.of(self.case, self.asked, self.area)

    def indices(self, result: Result) -> Indices:
        if self.area:
            return next(one for one in result.areas if one.area == self.area)
        return getattr(result, self.scope)

    def _study(self, options: StudyOptions, added_mw: float) -> Result:
        self.studies += 1
        own = changed(options)
        own.MergeFrom(with_more_load(self.asked, added_mw, self.area))
        return self.run(self.case, own)

    def _search(self, options: StudyOptions) -> LoadSearch:
        balance = self.balance
        whole = Balance.of(self.case, self.asked, "") if self.area else balance
        return LoadSearch(
            study=lambda added_mw: self._study(options, added_mw),
            risk_in=lambda result, added_mw: self.standard.risk(self.indices(result), balance, added_mw),
            limit=self.standard.limit,
            lowest_mw=-_LOCAL_RELIEF * self._relievable_mw,
            highest_mw=2 * (whole.installed_mw + whole.peak_mw),
        )

    @property
    def _relievable_mw(self) -> float:
        """Normalised energy has no meaning once the mean load is gone."""
        return self.balance.mean_mw if self.standard.unit == "ppm" else self.balance.peak_mw

    def generation_suffices(self, search: LoadSearch) -> bool:
        """At the lowest load that was tried."""
        added_mw = min(search.results)
        whole = Balance.of(self.case, self.asked, "")
        risk = self.standard.risk(search.results[added_mw].generation_only, whole, added_mw)
        return risk.value <= self.standard.limit

    def _located(self, search: LoadSearch, start_mw: float, step: float) -> float:
        """Roughly the margin, or else the end of the range."""
        peak_mw = self.balance.peak_mw
        found = search.crossing("value", start_mw, step * peak_mw, _PILOT_PRECISION * peak_mw)
        if found is None and not self.generation_suffices(search):
            search.lowest_mw = -_WHOLE_RELIEF * self._relievable_mw
            found = search.crossing("value", start_mw, step * peak_mw, _PILOT_PRECISION * peak_mw)
        if found:
            return found[1]
        if search.risk(max(search.results)).value <= self.standard.limit:
            raise InputError(Problem("", f"standard_{self.standard.unit}", "is so loose that any load meets it"))
        return min(search.results)

    def answer(self) -> tuple[Estimate | None, LoadSearch]:
        """A small pilot finds where the risk is near the standard. A study there sets the samples for the search."""
        resolved = resolve(self.asked, self.case)
        search = self._search(self.asked)
        start_mw = 0.0
        step = _PILOT_STEP
        precision = _EXACT_PRECISION
        if is_random(resolved):
            start_mw = self._located(self._search(_for_a_pilot(self.asked, resolved)), 0.0, _PILOT_STEP)
            base = self._study(self.asked, start_mw)
            search = self._search(on_the_same_draws(self.asked, base))
            search.results[start_mw] = base
            step = _STEP
            if search.risk(start_mw).standard_error > 0:
                precision = _PRECISION
        start_mw = self._located(search, start_mw, step)
        return search.estimate(start_mw, step * self.balance.peak_mw, precision * self.balance.peak_mw), search


def _for_a_pilot(asked: StudyOptions, resolved: StudyOptions) -> StudyOptions:
    asked = changed(asked, cov=None, time_limit=None)
    if is_sequential(resolved):
        return changed(asked, years=min(asked.years or _PILOT_YEARS, _PILOT_YEARS))
    most = _PILOT_SAMPLES_IN_AC if is_ac(resolved) else _PILOT_SAMPLES
    return changed(asked, samples=min(asked.samples or most, most))


def _on_a_copper_plate(options: StudyOptions) -> StudyOptions:
    options = changed(options, model=MODEL_COPPERPLATE, **dict.fromkeys(_OF_THE_NETWORK))
    if options.shedding == SHEDDING_MARKET:
        return changed(options, shedding=None, ignore_minimum_outputs=None)
    return options


def capacity_margin(run: Runner, case: Case, request: pb.ComputeMarginRequest) -> pb.Margin:
    standard = Standard.of(request)
    area = request.area
    _check(case, request)
    scope = pb.SCOPE_UNSPECIFIED if area else request.scope or pb.SCOPE_GENERATION_ONLY
    asked = for_a_base_study(standard.measurable(request.options, case), case, has_stores=False)
    if is_sequential(asked) and not (asked.HasField("years") or asked.HasField("cov")):
        asked = changed(asked, cov=_SEQUENTIAL_COV)
    if scope == pb.SCOPE_GENERATION_ONLY:
        asked = _on_a_copper_plate(asked)
    question = _Question(run, case, asked, standard, _SCOPES.get(scope, ""), area)
    added, search = question.answer()
    at_mw = added.value if added else min(search.results)
    result = search.results[at_mw]
    balance = question.balance
    margin = pb.Margin(
        load_add_mw=added,
        reserve_margin=_falling(added, lambda mw: balance.installed_mw / (balance.peak_mw + mw) - 1),
        unforced_reserve_margin=_falling(added, lambda mw: balance.unforced_mw / (balance.peak_mw + mw) - 1),
        peak_mw=balance.peak_mw,
        installed_mw=balance.installed_mw,
        unforced_mw=balance.unforced_mw,
        standard=standard.limit,
        unit=standard.unit,
        risk=search.risk(at_mw),
        scope=scope,
        area=area,
        broken_by_local_shedding=added is None and question.generation_suffices(search),
        studies=question.studies,
        options=result.options,
        case_title=result.case_title,
        case_hash=result.case_hash,
        product_version=result.product_version,
    )
    if result.options.model != MODEL_COPPERPLATE:
        margin.worst_buses.extend(_worst_buses(case, result, area))
    if area:
        alone = _Question(run, _cut_out(case, area), _on_a_copper_plate(asked), standard, "", area)
        spare, _ = alone.answer()
        requirements = pb.Margin(
            required_capacity_mw=_falling(added, lambda mw: balance.unforced_mw - mw),
            required_import_mw=_falling(spare, lambda mw: -mw),
            studies=question.studies + alone.studies,
        )
        margin.MergeFrom(requirements)
    margin.warnings.extend([*_cautions(margin, request, result, at_mw), *result.warnings])
    return margin


def _check(case: Case, request: pb.ComputeMarginRequest) -> None:
    check_area(case, request.options, request.area)
    if request.scope and request.scope not in _SCOPES:
        raise InputError(Problem("", "scope", "is not a known value"))
    if request.area and request.scope:
        raise InputError(Problem("", "scope", "cannot go with an area, where any load shed counts"))
    if request.area and request.options.load_add_mw:
        raise InputError(Problem("", "load_add_mw", "cannot go with an area, which is also studied alone"))
    if request.options.study_area:
        raise InputError(Problem("", "study_area", "an equivalent holds for one load, and a margin varies it"))


def _cut_out(case: Case, area: str) -> Case:
    buses = case.buses
    return replace(case, buses=replace(buses, type=np.where(buses.area == area, buses.type, ISOLATED_BUS)))


def _falling(added: Estimate | None, figure: Callable[[float], float]) -> Estimate | None:
    """Of a figure that falls as the added load rises."""
    if added is None:
        return None
    found = Estimate(value=figure(added.value))
    if added.HasField("upper"):
        found.lower = figure(added.upper)
    if added.HasField("lower"):
        found.upper = figure(added.lower)
    if added.HasField("standard_error"):
        found.standard_error = found.value - figure(added.value + added.standard_error)
    return found


def _worst_buses(case: Case, result: Result, area: str) -> list[Indices]:
    area_of = dict(zip(case.buses.id, case.buses.area, strict=True))
    losing = [one for one in result.buses if one.lolp.value > 0 and area in ("", area_of.get(one.bus))]
    return sorted(losing, key=lambda one: -one.lolp.value)[:_BUSES_LISTED]


def _cautions(margin: pb.Margin, request: pb.ComputeMarginRequest, result: Result, at_mw: float) -> Iterator[str]:
    if margin.broken_by_local_shedding:
        where = f" It is most frequent at buses {some([one.bus for one in margin.worst_buses])}."
        yield (
            f"Local shedding alone breaks the standard, even with {-at_mw:,.0f} MW less load, so there is no margin."
            + (where if margin.worst_buses else "")
        )
    elif not margin.HasField("load_add_mw"):
        yield "The standard is broken even with almost no load, so there is no margin."
    elif not (margin.load_add_mw.HasField("lower") and margin.load_add_mw.HasField("upper")):
        yield "The risk is too loosely bounded for the margin's interval to close; raise --samples, --years or --order."
    if margin.scope == pb.SCOPE_GENERATION_ONLY and request.options.model not in (0, MODEL_COPPERPLATE):
        yield "The scope is generation only, so the network model plays no part. The scope system takes it in."
    if not is_random(result.options):
        yield "States that were not listed can only lower the margin, so its value is an upper bound."
    if not 8736 <= result.hours <= 8784:
        yield f"The standard is applied to the period of {result.hours:,.0f} hours, which is not a year."
