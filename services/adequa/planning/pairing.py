"""Studies on the same samples, whose differences are far surer than either one's figures."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from adequa.model.case import Case
from adequa.v1.options_pb2 import METHOD_SEQUENTIAL, StudyOptions
from adequa.v1.result_pb2 import Estimate, Result
from adequa.wire.options import changed, is_random, is_sampled, is_sequential, resolve

Runner = Callable[[Case, StudyOptions], Result]


@dataclass(frozen=True)
class Paired:
    """A base study, and further ones that take as many samples from the same distribution."""

    run: Runner
    asked: StudyOptions
    base: Result

    @classmethod
    def begin(cls, run: Runner, case: Case, asked: StudyOptions, *, has_stores: bool) -> "Paired":
        if has_stores and not asked.method and not asked.HasField("samples"):
            asked = changed(asked, method=METHOD_SEQUENTIAL)
        asked = changed(asked, batches=True) if is_random(resolve(asked, case)) else asked
        return cls(run, asked, run(case, asked))

    def study(self, case: Case, changes: StudyOptions | None = None) -> Result:
        options, count = self.base.options, self.base.work.states
        if is_sequential(options):
            options = changed(self.asked, cov=None, years=count)
        elif is_sampled(options):
            options = changed(
                self.asked, cov=None, samples=count, sampler=options.sampler if options.HasField("sampler") else None
            )
        else:
            options = changed(self.asked)
        options.MergeFrom(changes or StudyOptions())
        return self.run(case, options)


def difference(one: Result, other: Result, index: str) -> Estimate | None:
    """The first's system index less the other's. Under sampling its error comes from the batches' differences."""
    first, second = getattr(one.system, index), getattr(other.system, index)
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
    if len(one.batches) != len(other.batches) or len(one.batches) < 2:
        error, count = math.hypot(first.standard_error, second.standard_error), 1000
    else:
        # Over daily peaks, a batch's hours are days.
        name = index.replace("lole_d", "lole_h")
        apart = [getattr(a, name) - getattr(b, name) for a, b in zip(one.batches, other.batches, strict=True)]
        error, count = float(np.std(apart, ddof=1) / math.sqrt(len(apart))), len(apart)
    margin = float(stdtrit(count - 1, 0.975)) * error
    return Estimate(value=value, standard_error=error, lower=value - margin, upper=value + margin)


def times(estimate: Estimate, factor: float) -> Estimate:
    """For a factor above 0."""
    return Estimate(**{field.name: value * factor for field, value in estimate.ListFields()})
