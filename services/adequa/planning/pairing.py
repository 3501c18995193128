"""Studies on the same samples, whose differences are far surer than either one's figures."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from adequa.execution.runner import Runner
from adequa.indices.estimates import NORMAL_QUANTILE
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.options.messages import changed, is_random, is_sampled, is_sequential
from adequa.options.resolution import resolve
from adequa.v1.options_pb2 import METHOD_SEQUENTIAL, StudyOptions
from adequa.v1.result_pb2 import Estimate, Result
from adequa.wire.printing import UNFINISHED

# A standard error that rests on fewer batches than this is not to be trusted.
_FEW_BATCHES = 4


def for_a_base_study(asked: StudyOptions, case: Case, *, has_stores: bool) -> StudyOptions:
    """In sequence by default where stores are at stake, and with batches wherever the figures are random."""
    if has_stores and not asked.method and not asked.HasField("samples"):
        asked = changed(asked, method=METHOD_SEQUENTIAL)
    if is_random(resolve(asked, case)):
        return changed(asked, batches=True)
    if asked.HasField("time_limit"):
        message = "would stop the studies at different states; here it needs the method sample or sequential"
        raise InputError(Problem("", "time_limit", message))
    return asked


def on_the_same_draws(asked: StudyOptions, base: Result) -> StudyOptions:
    """As many samples or years as the base study took, from the same distribution, however long they take."""
    asked = changed(asked, time_limit=None)
    if is_sequential(base.options):
        return changed(asked, cov=None, years=base.work.states)
    if is_sampled(base.options):
        sampler = base.options.sampler if base.options.HasField("sampler") else None
        return changed(asked, cov=None, samples=base.work.states, sampler=sampler)
    return changed(asked)


def with_a_share_of_the_time(asked: StudyOptions, studies: int) -> StudyOptions:
    """An analysis's time limit is for all its studies, so the one that sets their samples gets only its share."""
    return changed(asked, time_limit=asked.time_limit / studies if asked.time_limit else None)


def own_warnings(runner: Runner, study: Result, base: Result | None = None) -> list[str]:
    """Returns a study's warnings as an analysis passes them on. The base study's share of the time limit would mean
    nothing to a reader, so that warning is put in terms of the whole limit."""
    warnings = [text for text in study.warnings if not text.startswith(UNFINISHED)]
    base = base or study
    if any(text.startswith(UNFINISHED) for text in base.warnings):
        fewer = f"{base.work.states:,} {'years' if is_sequential(base.options) else 'samples'}"
        reason = f"to keep to its time limit of {runner.time_limit_s:g} s"
        warnings.insert(
            0, f"{UNFINISHED} ({reason}): each of its studies took only {fewer}, so its intervals are wider."
        )
    return warnings


@dataclass(frozen=True)
class Paired:
    """A base study, and further ones that take as many samples from the same distribution."""

    runner: Runner
    asked: StudyOptions
    base: Result

    @classmethod
    def begin(cls, runner: Runner, case: Case, asked: StudyOptions, *, has_stores: bool, studies: int) -> "Paired":
        """`studies` is about how many there will be in all."""
        asked = for_a_base_study(asked, case, has_stores=has_stores)
        return cls(runner, asked, runner.study(case, with_a_share_of_the_time(asked, studies)))

    def study(self, case: Case, changes: StudyOptions | None = None) -> Result:
        options = on_the_same_draws(self.asked, self.base)
        options.MergeFrom(changes or StudyOptions())
        return self.runner.study(case, options)


def difference(one: Result, other: Result, index: str) -> Estimate | None:
    """The first's system index less the other's. Under sampling its error comes from the batches' differences."""
    first = getattr(one.system, index)
    second = getattr(other.system, index)
    if not (first.HasField("value") and second.HasField("value")):
        return None
    value = first.value - second.value
    if not (one.batches or other.batches):
        bounded = first.HasField("upper") and second.HasField("upper")
        return Estimate(
            value=value,
            standard_error=0,
            **{"lower": first.lower - second.upper, "upper": first.upper - second.lower} if bounded else {},
        )
    error = math.hypot(first.standard_error, second.standard_error)
    margin = NORMAL_QUANTILE * error
    differing = 0
    if len(one.batches) == len(other.batches) > 1:
        # Over daily peaks, a batch's hours are days.
        name = index.replace("lole_d", "lole_h")
        mine, theirs = (np.array([getattr(batch, name) for batch in own.batches]) for own in (one, other))
        error = float(np.std(mine - theirs, ddof=1) / math.sqrt(len(mine)))
        margin = float(stdtrit(len(mine) - 1, 0.975)) * error
        # What is known exactly differs by the same in every batch, and says nothing of what the samples have missed.
        differing = int((np.abs(mine - theirs - np.median(mine - theirs)) > 1e-9 * np.abs(mine).max()).sum())
    is_same_study = one.case_hash == other.case_hash and _without_targets(one) == _without_targets(other)
    if not is_same_study:
        # What each interval allows for an event that was not seen need not be shared by the two.
        margin += (
            max(max(own.upper - own.value - NORMAL_QUANTILE * own.standard_error, 0) for own in (first, second)) / 2
        )
    if differing < _FEW_BATCHES and not is_same_study:
        # Events too rare to have come up may differ, so the difference is no surer than the figures themselves.
        margin = max(margin, first.upper - first.value, second.upper - second.value)
    return Estimate(value=value, standard_error=error, lower=value - margin, upper=value + margin)


def _without_targets(result: Result) -> StudyOptions:
    return changed(result.options, cov=None, samples=None, years=None, time_limit=None)


def times(estimate: Estimate, factor: float) -> Estimate:
    """For a factor above 0."""
    return Estimate(**{field.name: value * factor for field, value in estimate.ListFields()})
