"""What a request for a cascade must be."""

from collections.abc import Iterator
from dataclasses import replace

from adequa.model.columns import Column
from adequa.model.draft import cell_fault
from adequa.model.errors import Problem, refuse
from adequa.options.table import OPTIONS, chosen
from adequa.v1 import options_pb2
from adequa.v1.cascade_service_pb2 import SimulateCascadeRequest

DEFAULT_SAMPLES = 2000
MOST_SAMPLES = 1_000_000
_DELAY = Column(float, low=0, high=1e6)

OF_A_CASCADE = chosen(
    "seed",
    "load_scale",
    "without",
    "ignore",
    replace(OPTIONS["model"].reworded("The network model, which must be dc."), has_flag=False),
    OPTIONS["samples"].reworded("Take this many samples. Default: 2000, or none with --out."),
    OPTIONS["hour"].reworded(
        "The hour of the case's series, from 1. Default: sampled, or with --out the case's loads."
    ),
    OPTIONS["load"].reworded("The period to sample. Default: the profile, if there is one.", "peak|profile|levels"),
    OPTIONS["rating_scale"].reworded("Multiply every rating, and so every relay's pickup."),
    OPTIONS["shedding"].reworded("The operators shed the fewest MW (the default), or by value.", "pro-rata|priority"),
)


def is_one_event(request: SimulateCascadeRequest) -> bool:
    return bool(request.out) and not request.options.HasField("samples")


def check_request(request: SimulateCascadeRequest) -> None:
    """All that can be said without the case."""
    refuse(Problem("", field, fault) for field, fault in _faults(request) if fault)


def _faults(request: SimulateCascadeRequest) -> Iterator[tuple[str, str]]:
    options = request.options
    yield "operator_delay_s", cell_fault(request.operator_delay_s, _DELAY)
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
