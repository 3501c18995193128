"""A request for a cascade: made from keywords, and checked."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Literal, TypedDict

from adequa.model.columns import Column
from adequa.model.draft import cell_fault
from adequa.model.errors import Problem, refuse
from adequa.v1 import options_pb2
from adequa.v1.cascade_service_pb2 import SimulateCascadeRequest
from adequa.wire.keywords import Names
from adequa.wire.options import filled, listed, options_from_keywords

DEFAULT_SAMPLES = 2000
MOST_SAMPLES = 1_000_000
_DELAY = Column(float, low=0, high=1e6)


class CascadeOptions(TypedDict, total=False):
    operator_delay_s: Annotated[float | None, "From the event until the operators act. Default: 600."]
    hidden: Annotated[Names | None, "Branches whose relays have a hidden failure, whatever its probability."]
    branches_only: Annotated[bool | None, "Sample only the events that take out a branch."]
    samples: Annotated[int | None, "Take this many samples. Default: 2000, or none where the event is given."]
    seed: Annotated[int | None, "The seed of the random draws. Default: 0."]
    hour: Annotated[int | None, "The hour of the case's series, from 1."]
    load: Annotated[
        Literal["peak", "profile", "levels"] | None, "The period to sample. Default: the profile, if there is one."
    ]
    load_scale: Annotated[float | None, "Multiplies every load."]
    rating_scale: Annotated[float | None, "Multiplies every rating, and so every relay's pickup."]
    shedding: Annotated[Literal["pro-rata", "priority"] | None, "How the operators shed. Default: the fewest MW."]
    without: Annotated[Names | None, "Remedial actions that the operators do without."]
    ignore: Annotated[Names | None, "Kinds of outage to leave out: common-mode, hidden-failure."]


# Those of a study that apply are among these.
STUDY_OPTIONS = frozenset({*CascadeOptions.__annotations__, "model"})


def cascade_request(out: str | Iterable[str], keywords: Mapping[str, Any]) -> SimulateCascadeRequest:
    options = dict(keywords)
    hidden = listed(options.pop("hidden", None) or ())
    own = {name: options.pop(name, None) for name in ("operator_delay_s", "branches_only")}
    request = SimulateCascadeRequest(out=listed(out), hidden=hidden, options=options_from_keywords(**options))
    return filled(request, **own)


def is_one_event(request: SimulateCascadeRequest) -> bool:
    return bool(request.out) and not request.options.HasField("samples")


def check_request(request: SimulateCascadeRequest) -> None:
    """All that can be said without the case."""
    refuse(Problem("", field, fault) for field, fault in _faults(request) if fault)


def _faults(request: SimulateCascadeRequest) -> Iterator[tuple[str, str]]:
    options = request.options
    yield "operator_delay_s", cell_fault(request.operator_delay_s, _DELAY)
    for field, _ in options.ListFields():
        if field.name not in STUDY_OPTIONS:
            yield field.name, "does not apply to a cascade"
    if options.model not in (options_pb2.MODEL_UNSPECIFIED, options_pb2.MODEL_DC):
        yield "model", "must be dc for a cascade"
    if options.shedding == options_pb2.SHEDDING_MARKET:
        yield "shedding", "must be pro-rata or priority for a cascade"
    if options.load in (options_pb2.LOAD_MODEL_DAILY_PEAK, options_pb2.LOAD_MODEL_CURVE):
        yield "load", "must be peak, profile or levels for a cascade"
    if options.HasField("samples") and not 1 <= options.samples <= MOST_SAMPLES:
        yield "samples", f"must be from 1 to {MOST_SAMPLES:,} for a cascade"
    if options.load and options.hour:
        yield "load", "cannot be given with hour, which sets the loads"
    if is_one_event(request) and options.load not in (options_pb2.LOAD_MODEL_UNSPECIFIED, options_pb2.LOAD_MODEL_PEAK):
        yield "load", "needs samples, since one event is followed in one hour"
    if is_one_event(request) and options.seed:
        yield "seed", "needs samples, since nothing is drawn for one event"
    if request.out and request.branches_only:
        yield "branches_only", "chooses among sampled events, and so cannot be given with out"
