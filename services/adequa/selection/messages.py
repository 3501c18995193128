"""The selection service's work, in terms of messages."""

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.spans import Levels
from adequa.model.states import StateBatch
from adequa.selection.enumeration import Enumeration, enumerate_states
from adequa.selection.sampling import sample
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.options import MARKET_LEVELS, draws_hours, is_sampled, over_profile, reduces_variance, sees_branches


def check_selectable(case: Case) -> None:
    if case.lacks_outage_data and not case.components.failure_rate.any():
        message = "the case has no outage rates, so nothing would ever fail; give a table of them"
        raise InputError(Problem("", "outage_data", message))


def enumeration(case: Case, options: StudyOptions) -> Enumeration:
    order = options.order if options.HasField("order") else None
    return enumerate_states(case, order, options.min_probability, sees_branches(options))


def select(case: Case, options: StudyOptions, start: int, stop: int) -> StateBatch:
    """A range of the study's states."""
    if is_sampled(options):
        return sample(
            case, options.seed, start, stop, with_hours=draws_hours(options), heavy_hours=reduces_variance(options)
        )
    return enumeration(case, options).states(start, stop)


def select_for_market(case: Case, options: StudyOptions, start: int, stop: int) -> StateBatch:
    """The states of a range that are cleared: the first samples, or every enumerated state at some load levels."""
    if is_sampled(options):
        stop = max(start, min(stop, options.market_samples))
        return sample(case, options.seed, start, stop, with_hours=over_profile(options))
    states = enumeration(case, options).states(start, stop)
    return Levels.of(case.profile).coarse(MARKET_LEVELS).spread(states) if over_profile(options) else states
