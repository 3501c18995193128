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


EXECUTION = "Output and execution"

CaseName = Annotated[
    str,
    typer.Argument(
        metavar="CASE", help="A bundled case such as rbts, rts79 or rts96, a folder of tables, or a network file."
    ),
]
OutageData = Annotated[str | None, option("A table of outage rates, by component or by class.", "FILE")]
Out = Annotated[list[str] | None, option("The generators, branches and links that are out.", "ID,ID")]
Json = Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.", rich_help_panel=EXECUTION)]
Workers = Annotated[
    int | None, option("The number of worker processes. Default: one per core.", "N", min=1, rich_help_panel=EXECUTION)
]
Server = Annotated[
    str | None, option("Run on the Adequa server at this address.", "HOST:PORT", rich_help_panel=EXECUTION)
]

# Flags by group: each one's type, its placeholder and its help. They are named like the keywords that they become.
Flags = dict[str, tuple[Any, str, str]]
READING: Flags = {
    "hourly": (
        list[str],
        "FILE",
        "Hourly loads or outputs: a table, a folder or a MATPOWER change table. It may be repeated.",
    ),
    "coordinates": (str, "FILE", "A table of the buses' coordinates and names."),
    "length_unit": (str, "mi|km", "The unit of line lengths in a file that does not give one. Default: mi."),
    "count_off_units": (bool, "", "Count the generators that the network file has switched off as available."),
    "skip_unknown_outages": (bool, "", "Skip outage rows for components that the case does not have, with a warning."),
}
FILES: Flags = {
    "outage_data": (
        str,
        "FILE",
        "A table of forced outage rates (FOR, EFORd, MTTF and MTTR), by component or by class.",
    ),
    "typical_outages": (bool, "", "Give generic outage rates to the components that have none."),
    "contingencies": (str, "FILE", "A contingency list: a table, or a PSS/E .con file."),
    **READING,
}
RATINGS: Flags = {
    "load_scale": (float, "X", "Multiply every load by this factor."),
    "rating_scale": (float, "X", "Multiply every branch rating by this factor."),
    "rating": (
        str,
        "continuous|long|short",
        "Enforce the normal rating, or the long-term or short-term emergency rating. Default: continuous.",
    ),
    "vmin": (float, "X", "In AC, the lowest voltage allowed at every bus, in pu. Default: the case's limits."),
    "vmax": (float, "X", "In AC, the highest voltage allowed at every bus, in pu. Default: the case's limits."),
}
NETWORK: Flags = {
    "model": (
        str,
        "copperplate|zonal|dc|linear-ac|ac",
        "The network model: generation only, transfer limits between areas, DC, or AC (approximate or verified). "
        "Default: dc.",
    ),
    "monitored": (
        list[str],
        "ID,ID",
        "Enforce only the ratings of these monitored branches: ids, kv:230, area:1 or a .mon file. Default: all.",
    ),
    **RATINGS,
    "switch_shunts": (bool, "", "In AC, let every fixed shunt move between 0 and its size."),
    "without": (
        list[str],
        "NAME,NAME",
        # A paragraph that starts with \b is not wrapped, which would split the names at their hyphens.
        "Remedial actions to switch off:\n\n\b\n"
        "capacitors, reactors, phase-shifters,\nvoltage-set-points, taps, static-var,\n"
        "series-compensation, load-transfer,\nredispatch, interchange,\ninterruptible-load, firm-load,\ncritical-load.",
    ),
}
MINIMUM_OUTPUTS: Flags = {
    "ignore_minimum_outputs": (bool, "", "In market clearing, let units run below their pmin_mw.")
}
SHEDDING: Flags = {
    "shedding": (
        str,
        "pro-rata|priority|market",
        "Shed the fewest MW (the default), at the least cost by value of lost load (VOLL), or as the market clears.",
    ),
    "sharing": (
        str,
        "shared|own-first",
        "In the zonal model, areas share a shortage, or each serves its own load first. Default: shared.",
    ),
    **MINIMUM_OUTPUTS,
    "single_linearisation": (
        bool,
        "",
        "With linear-ac, solve the published LP, which is linearised once and understates shedding.",
    ),
}
DEPENDENCE: Flags = {
    "ignore": (list[str], "KIND,KIND", "Leave out these kinds of dependent outage: common-mode, hidden-failure."),
    "hours_since_test": (
        float,
        "H",
        "The hours since the breakers' trip mechanisms were tested, which sets the chance of a hidden failure.",
    ),
}
LOAD: Flags = {
    "load": (
        str,
        "peak|profile|levels|daily-peak|curve",
        "The load model: constant peak, hourly profile, discrete levels, daily peaks or a load duration curve. "
        "Default: the profile, where the case has one.",
    ),
    "load_add_mw": (float, "MW", "Add this flat load to the system in every hour."),
    "load_uncertainty": (
        float,
        "X",
        "The load forecast uncertainty (LFU): its standard deviation, as a fraction of the load.",
    ),
    "base_load": (float, "X", "With --load curve, the lowest load as a fraction of the peak."),
    "load_factor": (float, "X", "With --load curve, the mean load as a fraction of the peak."),
}
DEPTH: Flags = {
    "order": (int, "N", "Enumerate up to this many simultaneous outages: the k of N-k. Default: 2."),
    "min_probability": (float, "P", "Enumerate only the states that are at least this likely."),
}
SAMPLES: Flags = {
    "samples": (int, "N", "Take this many samples; with --cov, at most this many."),
    "seed": (int, "N", "The seed of the random draws. Default: 0."),
}
METHOD: Flags = {
    "method": (
        str,
        "NAME",
        "How states are chosen: sample (non-sequential Monte Carlo, the default), sequential (chronological Monte "
        "Carlo), enumerate, wind-chime, search or list (the case's contingencies).",
    ),
    "cov": (
        float,
        "X",
        "Sample until LOLP and EDNS have this coefficient of variation. Default: 0.01, or 0.05 in AC or with the "
        "sequential method.",
    ),
    **SAMPLES,
    "variance_reduction": (
        str,
        "auto|none",
        "Use control variates and importance sampling (auto, the default), or plain sampling.",
    ),
    "years": (int, "N", "With the sequential method, simulate this many years; with --cov, at most this many."),
    **DEPTH,
    "branch_order": (int, "N", "Within --order, allow at most this many branch outages."),
    "unit_order": (int, "N", "Within --order, allow at most this many generator outages."),
    "coverage": (float, "P", "Enumerate the likeliest states, until they cover this probability."),
    "harmless_run": (
        int,
        "N",
        "With wind-chime, leave a ranked list after this many states in a row shed nothing. Default: 30.",
    ),
    "list_length": (
        int,
        "N",
        "With wind-chime, the most states that one ranking adds to an outage level. Default: 100000.",
    ),
    "uncompensated": (bool, "", "With wind-chime, rank by the state linearisation as it was published."),
    "generations": (int, "N", "With the search method, the number of iterations. Default: 2000."),
    "population": (int, "N", "With the search method, the number of states in each iteration. Default: 50."),
    "event_threshold_mw": (float, "MW", "Count a loss of load only while more than this is shed. Default: 0.001."),
    "time_limit": (float, "SECONDS", "Stop after about this long, and give the result so far."),
}
HOUR: Flags = {
    "hour": (
        int,
        "N",
        "Take the loads, series and maintenance of this hour, counted from 1. Default: the case's own loads.",
    )
}
STUDY: Flags = FILES | NETWORK | SHEDDING | METHOD | LOAD | DEPENDENCE
EXTRAS: Flags = {
    "study_area": (
        str,
        "BUSES",
        "First replace the network outside these buses by an equivalent. For example, 111-124 or area:1.",
    ),
    "curves": (bool, "", "Also give each bus's effective load duration curve (CMELDC)."),
    "standard_days": (
        float,
        "D",
        "With the sequential method, the LOLE standard for the verdict, in days a year. Default: 0.1.",
    ),
    "most_events": (
        int,
        "N",
        "With the sequential method, list at most this many loss-of-load events. Default: 1000, or all with --export.",
    ),
    "market": (bool, "", "Also report the expected production cost, congestion rent and nodal prices (LMPs)."),
    "market_samples": (int, "N", "With --market, clear this many samples. Default: 2000, or 500 in AC."),
}

_MONTE_CARLO = ("method", "cov", "samples", "seed", "variance_reduction", "years", "time_limit")
_THRESHOLD: Flags = {"event_threshold_mw": METHOD["event_threshold_mw"]}
# The headings of `--help`, in order. A flag is under the first that has it.
_TOPICS: dict[str, Flags] = {
    "Input data": FILES,
    "Network model": NETWORK,
    "Load shedding": SHEDDING | _THRESHOLD,
    "Load model": LOAD | HOUR,
    "Dependent outages": DEPENDENCE,
    "Method and precision": {name: METHOD[name] for name in _MONTE_CARLO},
    "State enumeration": METHOD,
    "Equivalents and further results": EXTRAS,
}
HEADINGS = (*_TOPICS, EXECUTION)


def _heading(name: str, flag: tuple[Any, str, str]) -> str | None:
    """None for a command's own flag, even if it is named like a shared one."""
    return next((heading for heading, flags in _TOPICS.items() if flags.get(name) == flag), None)


def with_flags(flags: Flags) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command these flags, which arrive in its `**options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = [one for one in inspect.signature(command).parameters.values() if one.kind is not one.VAR_KEYWORD]
        for name, (kind, metavar, text) in flags.items():
            flag = "--" + name.replace("_", "-")
            heading = _heading(name, flags[name])
            hint = (
                Annotated[bool, typer.Option(flag, help=text, rich_help_panel=heading)]
                if kind is bool
                else Annotated[kind | None, option(text, metavar, flag, rich_help_panel=heading)]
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
