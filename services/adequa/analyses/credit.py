"""Find a resource's capacity credit: its ELCC and its equivalent firm capacity."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from adequa.analyses.declaration import Analysis, Argument, rpc_of
from adequa.execution.runner import Runner
from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.options.messages import changed, word
from adequa.options.parameter import Kind
from adequa.options.table import OF_A_STUDY
from adequa.planning.added_load import check_area, with_more_load
from adequa.planning.load_search import LoadSearch, OutOfTimeError
from adequa.planning.pairing import Paired, difference, own_warnings
from adequa.presentation.blocks import Block, Table
from adequa.presentation.figures import BOUNDS, UNSET, with_bounds, with_error
from adequa.v1 import planning_service_pb2 as pb
from adequa.v1.options_pb2 import LOAD_MODEL_DAILY_PEAK, StudyOptions
from adequa.v1.result_pb2 import Estimate, Result

_INDEX = {pb.RISK_METRIC_EENS: "eens_mwh", pb.RISK_METRIC_LOLE: "lole_h"}
# As shares of the resource's size.
_PRECISION = 1e-3
_SLOPE_OVER = 0.05
_FURTHEST = 8
# About how many studies a credit takes.
_STUDIES = 16
# Two risks that differ by less than this share are the same.
_SAME_RISK = 1e-9


class Credit(Analysis[pb.ComputeCreditRequest, pb.Credit]):
    """The ELCC and the equivalent firm capacity of some of a case's generators.

    Both are a flat change of load, shared by size among all the loads or an area's. The first is what the system with
    the resource can take on, at the risk that it had without. The second is what the system without it must be
    relieved of, to have the risk that it has with it.
    """

    rpc = rpc_of(pb, "PlanningService.ComputeCredit")
    subject = "capacity credit"
    arguments = (
        Argument(
            "resource",
            Kind.NAMES,
            "ID,ID",
            "The case's generators that make up the resource.",
            is_positional=True,
            is_required=True,
        ),
        Argument("metric", Kind.CHOICE, "eens|lole", "The risk to hold level. Default: eens."),
        Argument("area", Kind.TEXT, "AREA", "Change the load of this area alone."),
    )
    options = OF_A_STUDY
    takes_every_option = True

    def run(self, runner: Runner, case: Case, request: pb.ComputeCreditRequest) -> pb.Credit:
        options = request.options
        check_area(case, options, request.area)
        units = case.generators
        is_resource = _units_of(case, request.resource)
        size_mw = float(units.pmax_mw @ is_resource)
        metric = request.metric or pb.RISK_METRIC_EENS
        index = _index_of(metric, options)
        without = replace(case, generators=replace(units, in_service=units.in_service & ~is_resource))
        paired = Paired.begin(runner, without, options, has_stores=bool(units.stores.any()), studies=_STUDIES)
        if not getattr(paired.base.system, index).value > 0:
            message = "it loses no load without the resource, so there is no risk to match; raise the load"
            raise InputError(Problem("", "case", message))
        together = paired.study(case)

        def search(system: Case, start: Result, sign: int) -> LoadSearch:
            def study(change_mw: float) -> Result:
                return paired.study(system, with_more_load(options, sign * change_mw, request.area))

            return LoadSearch(runner, study, 0.0, _FURTHEST * size_mw, {0.0: start})

        more_load = _Match(search(case, together, 1), paired.base, index, size_mw)
        relief = _Match(search(without, paired.base, -1), together, index, size_mw)
        credit = pb.Credit(
            size_mw=size_mw,
            elcc_mw=more_load.change_mw(),
            efc_mw=relief.change_mw(),
            metric=metric,
            risk_without=getattr(paired.base.system, index),
            risk_with=getattr(together.system, index),
            studies=len(more_load.search.results) + len(relief.search.results),
            area=request.area,
            options=changed(together.options, time_limit=runner.time_limit_s or None),
            warnings=own_warnings(runner, together, paired.base),
        )
        if more_load.is_cut_short or relief.is_cut_short:
            credit.warnings.insert(0, runner.out_of_time("a credit is rough, or is left unset"))
        elif not (credit.HasField("elcc_mw") and credit.HasField("efc_mw")):
            credit.warnings.append("No change of load matches the risk, so a figure is left unset.")
        if metric == pb.RISK_METRIC_LOLE:
            credit.warnings.append(
                "LOLE moves in steps where the load takes few values, and the credit is then the least that fits."
            )
        if not together.batches:
            credit.warnings.append("Under enumeration the credit is that of the listed states, and has no interval.")
        return credit

    def tables(self, found: pb.Credit) -> Iterator[Block]:
        unit = "days, each at its riskiest hour" if word(found.options, "load") == "daily-peak" else "hours"
        risk = "EENS, in MWh," if word(found, "metric") == "eens" else f"LOLE, in {unit},"
        change = f"from {with_error(found.risk_without)} to {with_error(found.risk_with)}"
        yield f"{found.size_mw:,.6g} MW takes {risk} {change}."
        rows = [
            (name, *with_bounds(credit), f"{credit.value / found.size_mw:.1%}" if credit.HasField("value") else UNSET)
            for name, credit in [("ELCC", found.elcc_mw), ("Equivalent firm capacity", found.efc_mw)]
        ]
        yield Table(("Credit", "MW", *BOUNDS, "Of its size"), rows)


def _units_of(case: Case, resource: Sequence[str]) -> Flags:
    """Returns the named generators, with those that follow them."""
    units = case.generators
    known = case.in_service().generators.position
    names = [name if name in known else name.removeprefix("generator:") for name in resource]
    refuse(Problem("", "resource", f"no generator in service is called {name}") for name in names if name not in known)
    is_resource = np.isin(units.id, names) | (np.isin(units.follows, names) & units.in_service)
    if not units.pmax_mw @ is_resource:
        raise InputError(Problem("", "resource", "must name generators that have some capacity"))
    return is_resource


def _index_of(metric: pb.RiskMetric, options: StudyOptions) -> str:
    if metric not in _INDEX:
        raise InputError(Problem("", "metric", "is not a known value"))
    if options.load != LOAD_MODEL_DAILY_PEAK:
        return _INDEX[metric]
    if metric != pb.RISK_METRIC_LOLE:
        raise InputError(Problem("", "metric", "daily peaks give no EENS; ask for lole"))
    return "lole_d"


@dataclass
class _Match:
    """The change of load at which a search's studies have the target's risk."""

    search: LoadSearch
    target: Result
    index: str
    size_mw: float
    is_cut_short: bool = False

    def change_mw(self) -> Estimate | None:
        if self._excess(self.search.at(0.0), 0.0) > 0:
            return self._with_error(0.0)
        try:
            self.search.crossing(self._excess, 0.0, self.size_mw, _PRECISION * self.size_mw)
        except OutOfTimeError:
            self.is_cut_short = True
            return self._so_far()
        low, high = self.search.bracket(self._excess)
        if math.isinf(high):
            return None
        # LOLE can be level over a range of loads, or jump past the target, and so can a risk of nothing. The credit is
        # then the least change that reaches the target.
        is_smooth = self.index == "eens_mwh" and self._risk(self.target) > 0
        root = min(low, high, key=lambda mw: abs(self._miss(self.search.at(mw)))) if is_smooth else high
        return self._with_error(root)

    def _so_far(self) -> Estimate:
        """The bounds are the nearest changes that surely fall short of the target and surely pass it. The value is
        interpolated between the two studies that bracket it, and is unset until there are two."""
        results = self.search.results
        is_sure = {
            mw: (apart := difference(result, self.target, self.index)) is None or apart.lower * apart.upper > 0
            for mw, result in results.items()
        }
        miss = {mw: self._excess(result, mw) for mw, result in results.items()}
        found = Estimate(
            lower=max((mw for mw in results if is_sure[mw] and miss[mw] <= 0), default=0.0),
            upper=min((mw for mw in results if is_sure[mw] and miss[mw] > 0), default=None),
        )
        low, high = self.search.bracket(self._excess)
        if math.isfinite(high):
            found.value = low + (high - low) * miss[low] / (miss[low] - miss[high])
        return found

    def _risk(self, result: Result) -> float:
        return float(getattr(result.system, self.index).value)

    def _miss(self, result: Result) -> float:
        """Returns the logarithm of a risk over the target's, with the sign that makes it negative at no change."""
        start = self._risk(self.search.at(0.0))
        wanted = self._risk(self.target)
        floor = 1e-6 * max(wanted, start)
        return (1 if start <= wanted else -1) * math.log((self._risk(result) + floor) / (wanted + floor))

    def _excess(self, result: Result, change_mw: float) -> float:
        return self._miss(result) + _SAME_RISK

    def _with_error(self, root: float) -> Estimate:
        """The error is that of the difference in risk there, over the risk's slope."""
        apart = difference(self.search.at(root), self.target, self.index)
        slope = self._slope_at(root) if apart and self.target.batches else 0.0
        if not (apart and slope):
            return Estimate(value=root)
        margin = (apart.upper - apart.value + abs(apart.value)) / slope
        return Estimate(
            value=root, standard_error=apart.standard_error / slope, lower=root - margin, upper=root + margin
        )

    def _slope_at(self, root: float) -> float:
        """Is taken to the nearest study that is far enough away for the samples not to make it noisy."""
        further = [mw for mw in self.search.results if abs(mw - root) >= _SLOPE_OVER * self.size_mw]
        other = min(further or [root + self.size_mw], key=lambda mw: abs(mw - root))
        try:
            rise = self._miss(self.search.at(other)) - self._miss(self.search.at(root))
        except OutOfTimeError:
            self.is_cut_short = True
            return 0.0
        return abs(rise / (other - root)) * self._risk(self.target)


ANALYSIS = Credit()
