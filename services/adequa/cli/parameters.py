"""Parameters that several commands share. Their values are checked where the options are defined."""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

import adequa

if TYPE_CHECKING:
    from adequa.model.case import Case


def option(text: str, metavar: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False, **settings)


CaseName = Annotated[
    str,
    typer.Argument(
        metavar="CASE", help="A bundled case such as rbts, rts79 or rts96, a folder of tables, or a network file."
    ),
]
OutageData = Annotated[str | None, option("A table of outage rates, by component or by class.", "FILE")]
Out = Annotated[list[str] | None, option("The generators, branches and links that are out.", "ID,ID")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Workers = Annotated[int | None, option("Processes to compute with. Default: one per core.", "N", min=1)]
Server = Annotated[str | None, option("Run on this platform, not here.", "HOST:PORT")]

# Flags by group: each one's type, its placeholder and its help. They are named like the keywords that they become.
Flags = dict[str, tuple[Any, str, str]]
READING: Flags = {
    "hourly": (list[str], "FILE", "Hourly load or output: a table, a folder or a MATPOWER change table. Repeatable."),
    "coordinates": (str, "FILE", "A table of the buses' coordinates and names."),
    "length_unit": (str, "mi|km", "The unit of lengths whose file does not say. Default: mi."),
    "count_off_units": (bool, "", "Count the generators that are off in the snapshot."),
    "skip_unknown_outages": (bool, "", "Pass over outage rows for components that the case does not have."),
}
FILES: Flags = {
    "outage_data": (str, "FILE", "A table of outage rates, by component or by class."),
    "typical_outages": (bool, "", "Give generic outage rates to the components that have none."),
    "contingencies": (str, "FILE", "A contingency list: a table, or a .con file."),
    **READING,
}
RATINGS: Flags = {
    "load_scale": (float, "X", "Multiply every load."),
    "rating_scale": (float, "X", "Multiply every rating."),
    "rating": (str, "continuous|long|short", "The branch rating. Default: continuous."),
    "vmin": (float, "X", "AC: every bus's lowest voltage, pu."),
    "vmax": (float, "X", "AC: every bus's highest voltage, pu."),
}
NETWORK: Flags = {
    "model": (str, "copperplate|zonal|dc|linear-ac|ac", "The network model. Default: dc."),
    "monitored": (list[str], "ID,ID", "Enforce only these ratings: branch ids, kv:230 or area:1. Default: all."),
    **RATINGS,
    "switch_shunts": (bool, "", "AC: let every fixed shunt move between 0 and its size."),
    "without": (list[str], "NAME,NAME", "Remedial actions to do without, such as taps,redispatch."),
}
MINIMUM_OUTPUTS: Flags = {"ignore_minimum_outputs": (bool, "", "Market: let units run below pmin_mw.")}
SHEDDING: Flags = {
    "shedding": (
        str,
        "pro-rata|priority|market",
        "Shed the fewest MW (the default), by value, or as the market clears.",
    ),
    "sharing": (str, "shared|own-first", "Zonal: how areas meet a shortage. Default: shared."),
    **MINIMUM_OUTPUTS,
    "single_linearisation": (bool, "", "linear-ac as first published."),
}
DEPENDENCE: Flags = {
    "ignore": (list[str], "KIND,KIND", "Leave out common-mode or hidden-failure outages."),
    "hours_since_test": (float, "H", "The time since the trip mechanisms were last tested."),
}
LOAD: Flags = {
    "load": (str, "peak|profile|levels|daily-peak|curve", "Default: the profile, where the case has one."),
    "load_add_mw": (float, "MW", "Add this to the system's load in every hour."),
    "load_uncertainty": (float, "X", "The standard deviation of the load forecast, as a fraction."),
    "base_load": (float, "X", "Curve: the lowest load over the peak."),
    "load_factor": (float, "X", "Curve: the mean load over the peak."),
}
DEPTH: Flags = {
    "order": (int, "N", "List up to this many outages at once. Default: 2."),
    "min_probability": (float, "P", "List the states that are at least this likely."),
}
SAMPLES: Flags = {
    "samples": (int, "N", "Take this many samples; with --cov, at most this many."),
    "seed": (int, "N", "The seed of the random draws. Default: 0."),
}
METHOD: Flags = {
    "method": (str, "NAME", "sample (the default), enumerate, wind-chime, search, sequential or list."),
    "cov": (float, "X", "Go on to this coefficient of variation. Default: 0.01; 0.05 in AC or in sequence."),
    **SAMPLES,
    "variance_reduction": (str, "auto|none", "Default: auto."),
    "years": (int, "N", "Sequential: simulate this many years; with --cov, at most this many."),
    **DEPTH,
    "branch_order": (int, "N", "Within the order, at most this many circuit outages."),
    "unit_order": (int, "N", "Within the order, at most this many unit outages."),
    "coverage": (float, "P", "Enumerate the likeliest states, until they cover this probability."),
    "harmless_run": (int, "N", "Wind-chime: leave a list after this many harmless states. Default: 30."),
    "list_length": (int, "N", "Wind-chime: the most states that a ranking adds to a level. Default: 100000."),
    "uncompensated": (bool, "", "Wind-chime: rank by the state linearisation as first published."),
    "generations": (int, "N", "Search. Default: 2000."),
    "population": (int, "N", "Search. Default: 50."),
    "event_threshold_mw": (float, "MW", "Load is lost only while more than this is shed. Default: 0.001."),
    "time_limit": (float, "SECONDS", "Stop after about this long, and give the result so far."),
}
HOUR: Flags = {"hour": (int, "N", "The hour of the case's series, from 1. Default: the case's own loads.")}
STUDY: Flags = FILES | NETWORK | SHEDDING | METHOD | LOAD | DEPENDENCE
EXTRAS: Flags = {
    "study_area": (str, "BUSES", "First reduce the network outside these, such as 111-124 or area:1."),
    "curves": (bool, "", "Also give each bus's effective load duration curve."),
    "standard_days": (float, "D", "Sequential: the days a year that the verdict allows. Default: 0.1."),
    "most_events": (int, "N", "Sequential: list at most this many events. Default: 1000, or all with --export."),
    "market": (bool, "", "Also report the expected cost and prices."),
    "market_samples": (int, "N", "Market: clear this many samples."),
}


def with_flags(flags: Flags) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command these flags, which arrive in its `**options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = [one for one in inspect.signature(command).parameters.values() if one.kind is not one.VAR_KEYWORD]
        for name, (kind, metavar, text) in flags.items():
            flag = "--" + name.replace("_", "-")
            hint = (
                Annotated[bool, typer.Option(flag, help=text)]
                if kind is bool
                else Annotated[kind | None, option(text, metavar, flag)]
            )
            own.append(
                inspect.Parameter(
                    name, inspect.Parameter.KEYWORD_ONLY, default=False if kind is bool else None, annotation=hint
                )
            )
        command.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
        command.__annotations__ = {one.name: one.annotation for one in own}
        return command

    return decorate


def input_files(options: dict[str, Any]) -> list[str | None]:
    """The files that these flags name, which no output may replace."""
    return [*map(options.get, ("outage_data", "contingencies", "coordinates")), *(options.get("hourly") or ())]


def opened(name: str, options: dict[str, Any]) -> "Case":
    """The case, with the flags that say how to read it taken out of `options`."""
    return adequa.load_case(name, **{flag: options.pop(flag) for flag in FILES if flag in options})
