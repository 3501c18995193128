"""The keywords that the public functions share, with their types and their meanings."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Literal, TypedDict, TypeVar, get_args, get_type_hints

from adequa.v1.options_pb2 import Sampler

Function = TypeVar("Function", bound=Callable[..., Any])
Names = str | Iterable[str]


class Conditions(TypedDict, total=False):
    """How states are evaluated, and at what load."""

    model: Annotated[Literal["copperplate", "zonal", "dc", "linear-ac", "ac"] | None, "The network model. Default: dc."]
    sharing: Annotated[Literal["shared", "own-first"] | None, "How zonal areas meet a shortage. Default: shared."]
    monitored: Annotated[Names | None, 'Enforce only these ratings: branch ids, "kv:230" or "area:1". Default: all.']
    shedding: Annotated[
        Literal["pro-rata", "priority", "market"] | None,
        "Shed the fewest MW (the default), by value, or as the market clears.",
    ]
    without: Annotated[Names | None, 'Remedial actions to do without, such as ["taps", "redispatch"].']
    rating: Annotated[Literal["continuous", "long", "short"] | None, "The branch rating. Default: continuous."]
    rating_scale: Annotated[float | None, "Multiplies every rating."]
    vmin: Annotated[float | None, "In AC, every bus's lowest voltage in pu."]
    vmax: Annotated[float | None, "In AC, every bus's highest voltage in pu."]
    switch_shunts: Annotated[bool | None, "In AC, let every fixed shunt move between 0 and its size."]
    single_linearisation: Annotated[bool | None, "With linear-ac, use the published LP, which is linearised once."]
    ignore_minimum_outputs: Annotated[bool | None, "In the market, let units run below pmin_mw."]
    load: Annotated[
        Literal["peak", "profile", "levels", "daily-peak", "curve"] | None,
        "The period. Default: the profile, where the case has one.",
    ]
    load_scale: Annotated[float | None, "Multiplies every load."]
    load_add_mw: Annotated[float | None, "Added to the system's load in every hour."]
    area_load_add_mw: Annotated[float | None, "Added to the load of load_add_area in every hour."]
    load_add_area: Annotated[str | None, "The area that takes area_load_add_mw."]
    load_uncertainty: Annotated[float | None, "The standard deviation of the load forecast, as a fraction."]
    base_load: Annotated[float | None, "Of a load curve: the lowest load over the peak."]
    load_factor: Annotated[float | None, "Of a load curve: the mean load over the peak."]
    ignore: Annotated[Names | None, "Kinds of outage to leave out: common-mode, hidden-failure."]
    hours_since_test: Annotated[float | None, "The time since the trip mechanisms were last tested."]


class Selection(Conditions, total=False):
    """With how a method chooses its states, and what else it reports."""

    seed: Annotated[int | None, "The seed of the random draws. Default: 0."]
    cov: Annotated[float | None, "The coefficient of variation to reach. Default: 0.01; 0.05 if AC or sequential."]
    samples: Annotated[int | None, "Take this many samples; with cov, at most this many."]
    years: Annotated[int | None, "Simulate this many years; with cov, at most this many."]
    variance_reduction: Annotated[Literal["auto", "none"] | None, "Of sampling. Default: auto."]
    sampler: Annotated[Sampler | None, "Draw from this distribution, as a result's options.sampler gives it."]
    order: Annotated[int | None, "List up to this many outages at once. Default: 2."]
    branch_order: Annotated[int | None, "Within the order, at most this many circuit outages."]
    unit_order: Annotated[int | None, "Within the order, at most this many unit outages."]
    min_probability: Annotated[float | None, "List the states that are at least this likely."]
    coverage: Annotated[float | None, "Enumerate the likeliest states, until they cover this probability."]
    harmless_run: Annotated[int | None, "Wind-chime leaves a list after this many harmless states. Default: 30."]
    list_length: Annotated[int | None, "The most states that a wind-chime ranking adds to a level. Default: 100000."]
    uncompensated: Annotated[bool | None, "Wind-chime ranks by the state linearisation as first published."]
    generations: Annotated[int | None, "Of the search. Default: 2000."]
    population: Annotated[int | None, "Of the search. Default: 50."]
    standard_days: Annotated[float | None, "The days a year that a sequential study's verdict allows. Default: 0.1."]
    event_threshold_mw: Annotated[float | None, "Load is lost only while more than this is shed. Default: 0.001."]
    most_events: Annotated[int | None, "The most events that a sequential study lists. Default: 1000."]
    time_limit: Annotated[float | None, "Stop after about this many seconds, and give the result so far."]
    curves: Annotated[bool | None, "Also give each bus's effective load duration curve."]
    batches: Annotated[bool | None, "Also give the system's indices in each of 32 batches of samples."]
    credits_by: Annotated[Literal["fuel", "area", "generator"] | None, "Also give these classes' marginal credits."]
    market: Annotated[bool | None, "Also report the expected cost and prices."]
    market_samples: Annotated[int | None, "Clear this many samples. Default: 2000, or 500 in AC."]


class MethodOptions(Selection, total=False):
    method: Annotated[
        Literal["sample", "enumerate", "wind-chime", "search", "sequential", "list"] | None,
        "How states are chosen. Default: sample.",
    ]


class Options(MethodOptions, total=False):
    """All the options of a study."""

    study_area: Annotated[Names | None, 'First reduce the network outside these buses, such as "111-124" or "area:1".']


class StateOptions(Options, total=False):
    hour: Annotated[int | None, "The hour of the case's series, from 1. Default: the case's own loads."]


class ReductionOptions(MethodOptions, total=False):
    tolerance: Annotated[float | None, "The largest relative error in the study area's EENS. Default: 0.01."]
    keep_generators: Annotated[int | None, "Keep this many of the highest-ranked generator buses outside."]
    keep_loads: Annotated[int | None, "Keep this many of the highest-ranked load buses outside."]
    keep_branches: Annotated[int | None, "Keep this many of the highest-ranked branches outside."]
    reliable_outside: Annotated[bool | None, "As published: low-ranked elements outside never fail."]


class Handling(TypedDict, total=False):
    """How a platform treats a study."""

    labels: Annotated[Mapping[str, str] | None, "To find it by."]
    priority: Annotated[Literal["low", "normal", "high"] | None, "Its share of the workers. Default: normal."]
    timeout_s: Annotated[float | None, "It fails if it has not ended after this long."]
    retention_s: Annotated[float | None, "It is deleted this long after it has ended."]


class SubmitOptions(Options, Handling, total=False):
    request_id: Annotated[str, "A repeat of a request with the same id starts no second study."]


class HandledOptions(Options, Handling, total=False):
    """For a function that takes the request's id by itself."""


def documented(function: Function) -> Function:
    """For one that ends in `**options: Unpack[...]`: its signature and its docstring then list each keyword."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    (keywords,) = get_args(rest.annotation)
    lines = []
    for name, hint in get_type_hints(keywords, include_extras=True).items():
        kind, meaning = get_args(hint)
        own.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind))
        lines.append(f"    {name}: {meaning}")
    function.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
    function.__doc__ = "\n".join(
        [inspect.cleandoc(function.__doc__ or ""), "", "Options; None is the default:", *lines]
    )
    return function
