"""The options that make studies share their random draws."""

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.v1.options_pb2 import METHOD_SEQUENTIAL, StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.wire.options import changed, is_random, is_sampled, is_sequential, resolve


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
