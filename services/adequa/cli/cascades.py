"""The cascade command, and its tables."""

from typing import TYPE_CHECKING, Any

import adequa
from adequa.cli import parameters as p
from adequa.cli.parameters import with_flags
from adequa.cli.remote import at, named

if TYPE_CHECKING:
    from adequa.v1.cascade_service_pb2 import BlackoutDistribution
    from adequa.v1.result_pb2 import Estimate

_LISTED = 10
_FLAGS: p.Flags = {
    "operator_delay_s": (float, "SECONDS", "From the event until the operators act. Default: 600."),
    "hidden": (list[str], "ID,ID", "Branches whose relays have a hidden failure, whatever its probability."),
    "branches_only": (bool, "", "Sample only the events that take out a branch."),
    "samples": (int, "N", "Take this many samples. Default: 2000, or none with --out."),
    "seed": p.SAMPLES["seed"],
    "hour": (int, "N", "The hour of the case's series, from 1. Default: sampled, or with --out the case's loads."),
    "load": (str, "peak|profile|levels", "The period to sample. Default: the profile, where the case has one."),
    "load_scale": p.RATINGS["load_scale"],
    "rating_scale": (float, "X", "Multiply every rating, and so every relay's pickup."),
    "shedding": (str, "pro-rata|priority", "The operators shed the fewest MW (the default), or by value."),
    "without": p.NETWORK["without"],
    "ignore": p.DEPENDENCE["ignore"],
}


@with_flags(_FLAGS | p.FILES)
def cascade(case: p.CaseName, out: p.Out = None, server: p.Server = None, json: p.Json = False, **options: Any) -> None:
    """Follow what protection does after an event, or sample events for the distribution of blackout size."""
    from adequa.cli.tables import printed_as_json
    from adequa.cli.terminal import show

    given = named(case, options, server)
    found = at(server, adequa.cascade)(given, out or (), **options)
    if printed_as_json(found, json):
        return
    if found.HasField("distribution"):
        _print_distribution(found.distribution)
        return
    show(*(f"{step.time_s:8,.1f} s  {step.description}" for step in found.steps))
    show("", f"{found.shed_mw:,.3f} MW is shed." if found.shed_mw else "No load is shed.")


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _with_interval(estimate: "Estimate") -> str:
    if not estimate.HasField("lower"):
        return _figure(estimate.value) if estimate.HasField("value") else ""
    reach = f"to {_figure(estimate.upper)}" if estimate.HasField("upper") else "or more"
    return f"{_figure(estimate.value)} ({_figure(estimate.lower)} {reach})"


def _print_distribution(found: "BlackoutDistribution") -> None:
    from adequa.cli.tables import show_table
    from adequa.cli.terminal import show

    rate = f", of events that come {_figure(found.events_per_yr)} times a year" if found.events_per_yr else ""
    show(
        f"{found.samples:,} samples{rate}. Intervals are of 95 %.",
        f"Probability that a branch trips after the event: {_with_interval(found.spread_probability)}",
        f"Probability that load is lost: {_with_interval(found.blackout_probability)}",
        f"Mean MW lost: {_with_interval(found.mean_shed_mw)}",
    )
    exceedance = [
        (_figure(one.above_mw), _with_interval(one.probability), _with_interval(one.per_yr)) for one in found.exceedance
    ]
    show_table(("Above MW", "Probability", "Times a year"), exceedance, 0)
    show_table(("Quantile", "MW"), [(f"{one.probability:g}", _with_interval(one.shed_mw)) for one in found.quantiles])
    for heading, participants in [("Started by", found.starters), ("Spread by", found.spreaders)]:
        rows = [(one.id, f"{one.blackouts:,}", f"{one.cascades:,}", _figure(one.mean_shed_mw)) for one in participants]
        show_table((heading, "Blackouts", "Cascades", "MW of the mean"), rows, most=_LISTED)
    worst = [
        (one.event, ",".join(one.hidden), str(one.hour or ""), f"{len(one.tripped):,}", f"{one.shed_mw:,.1f}")
        for one in found.worst
    ]
    show_table(("Worst event", "Hidden failures", "Hour", "Trips", "MW"), worst, 2, most=_LISTED)
