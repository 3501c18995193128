"""The table of options. A row gives an option's type, its help, its range, its default and where it applies.

Each is also a field of StudyOptions in options.proto. Its keyword, its flag and its checks follow from its row, and its
topic brings it to every analysis that takes that topic.
"""

from adequa.options import defaults
from adequa.options.option import Option, Range, Rule, above
from adequa.options.parameter import Kind, Topic

MOST_EVENTS = 10_000_000
DEFAULT_LIST_LENGTH = 100_000

_ORDERS = Range(0, 1e6)
_ADDED_MW = Range(-1e9, 1e9)
_IN_AC = ("model", "linear-ac", "ac")
_SAMPLED = ("method", "sample")
_SEQUENTIAL = ("method", "sequential")
_RANDOM = ("method", "sample", "sequential")
_BY_ORDER = ("method", "enumerate", "wind-chime")
_WIND_CHIME = ("method", "wind-chime")
_SEARCH = ("method", "search")
# A paragraph that starts with \b is not wrapped in `--help`, which would split these names at their hyphens.
_REMEDIES = (
    "\n\n\b\ncapacitors, reactors, phase-shifters,\nvoltage-set-points, taps, static-var,\n"
    "series-compensation, load-transfer,\nredispatch, interchange,\ninterruptible-load, firm-load,\ncritical-load."
)

_ROWS = (
    Option(
        "model",
        Kind.CHOICE,
        "copperplate|zonal|dc|linear-ac|ac",
        "The network model: generation only, transfer limits between areas, DC, or AC (approximate or verified).",
        Topic.NETWORK,
        default="dc",
    ),
    Option(
        "monitored",
        Kind.TEXTS,
        "ID,ID",
        "Enforce only the ratings of these monitored branches: ids, kv:230, area:1 or a .mon file. Default: all.",
        Topic.NETWORK,
        only_with=("model", "dc", "linear-ac", "ac"),
    ),
    Option(
        "load_scale",
        Kind.NUMBER,
        "X",
        "Multiply every load by this factor.",
        Topic.RATINGS,
        within=Range(0, 1e3),
        default=1,
    ),
    Option(
        "rating_scale",
        Kind.NUMBER,
        "X",
        "Multiply every branch rating by this factor.",
        Topic.RATINGS,
        within=above(0, 1e6),
        default=1,
    ),
    Option(
        "rating",
        Kind.CHOICE,
        "continuous|long|short",
        "Enforce the normal rating, or the long-term or short-term emergency rating.",
        Topic.RATINGS,
        default="continuous",
    ),
    Option(
        "vmin",
        Kind.NUMBER,
        "X",
        "In AC, the lowest voltage allowed at every bus, in pu. Default: the case's limits.",
        Topic.RATINGS,
        within=above(0, 2),
        only_with=_IN_AC,
    ),
    Option(
        "vmax",
        Kind.NUMBER,
        "X",
        "In AC, the highest voltage allowed at every bus, in pu. Default: the case's limits.",
        Topic.RATINGS,
        within=above(0, 2),
        only_with=_IN_AC,
    ),
    Option(
        "switch_shunts",
        Kind.SWITCH,
        "",
        "In AC, let every fixed shunt move between 0 and its size.",
        Topic.NETWORK,
        only_with=_IN_AC,
    ),
    Option("without", Kind.NAMES, "NAME,NAME", f"Remedial actions to switch off:{_REMEDIES}", Topic.NETWORK),
    Option(
        "shedding",
        Kind.CHOICE,
        "pro-rata|priority|market",
        "Shed the fewest MW, at the least cost by value of lost load (VOLL), or as the market clears.",
        Topic.SHEDDING,
        default="pro-rata",
    ),
    Option(
        "sharing",
        Kind.CHOICE,
        "shared|own-first",
        "In the zonal model, areas share a shortage, or each serves its own load first.",
        Topic.SHEDDING,
        default="shared",
        only_with=("model", "zonal"),
    ),
    Option(
        "ignore_minimum_outputs",
        Kind.SWITCH,
        "",
        "In market clearing, let units run below their pmin_mw.",
        Topic.SHEDDING,
    ),
    Option(
        "single_linearisation",
        Kind.SWITCH,
        "",
        "With linear-ac, solve the published LP, which is linearised once and understates shedding.",
        Topic.SHEDDING,
        only_with=("model", "linear-ac"),
    ),
    Option(
        "event_threshold_mw",
        Kind.NUMBER,
        "MW",
        "Count a loss of load only while more than this is shed. Default: 0.001.",
        Topic.EVENTS,
        within=Range(1e-3, 1e9),
    ),
    Option(
        "method",
        Kind.CHOICE,
        "NAME",
        "How states are chosen: sample (non-sequential Monte Carlo), sequential (chronological Monte Carlo), "
        "enumerate, wind-chime, search or list (the case's contingencies).",
        Topic.METHOD,
        default="sample",
    ),
    Option(
        "cov",
        Kind.NUMBER,
        "X",
        "Sample until LOLP and EDNS have this coefficient of variation.",
        Topic.METHOD,
        within=above(0, 1),
        default=Rule("0.01, or 0.05 in AC or with the sequential method", defaults.cov),
        only_with=_RANDOM,
    ),
    Option(
        "samples",
        Kind.COUNT,
        "N",
        "Take this many samples; with --cov, at most this many.",
        Topic.METHOD,
        within=Range(2, 1e15),
        only_with=_SAMPLED,
    ),
    Option("seed", Kind.COUNT, "N", "The seed of the random draws. Default: 0.", Topic.METHOD),
    Option(
        "variance_reduction",
        Kind.CHOICE,
        "auto|none",
        "Use control variates and importance sampling, or plain sampling.",
        Topic.METHOD,
        default="auto",
    ),
    Option(
        "years",
        Kind.COUNT,
        "N",
        "With the sequential method, simulate this many years; with --cov, at most this many.",
        Topic.METHOD,
        within=Range(2, 1e6),
        only_with=_SEQUENTIAL,
    ),
    Option(
        "sampler",
        Kind.OBJECT,
        "",
        "Draw from this distribution, as a result's options.sampler gives it.",
        Topic.METHOD,
        only_with=_SAMPLED,
        has_flag=False,
    ),
    Option(
        "order",
        Kind.COUNT,
        "N",
        "Enumerate up to this many simultaneous outages: the k of N-k.",
        Topic.ENUMERATION,
        within=_ORDERS,
        default=Rule(str(defaults.ORDER), defaults.order),
        only_with=_BY_ORDER,
    ),
    Option(
        "min_probability",
        Kind.NUMBER,
        "P",
        "Enumerate only the states that are at least this likely.",
        Topic.ENUMERATION,
        within=Range(0, 1),
        default=Rule("none, or 1e-10 with the search method", defaults.min_probability),
        only_with=(*_BY_ORDER, "search"),
    ),
    Option(
        "branch_order",
        Kind.COUNT,
        "N",
        "Within --order, allow at most this many branch outages.",
        Topic.ENUMERATION,
        within=_ORDERS,
        only_with=_BY_ORDER,
    ),
    Option(
        "unit_order",
        Kind.COUNT,
        "N",
        "Within --order, allow at most this many generator outages.",
        Topic.ENUMERATION,
        within=_ORDERS,
        only_with=_BY_ORDER,
    ),
    Option(
        "coverage",
        Kind.NUMBER,
        "P",
        "Enumerate the likeliest states, until they cover this probability.",
        Topic.ENUMERATION,
        within=above(0, 1),
        only_with=("method", "enumerate"),
    ),
    Option(
        "harmless_run",
        Kind.COUNT,
        "N",
        "With wind-chime, leave a ranked list after this many states in a row shed nothing.",
        Topic.ENUMERATION,
        within=Range(1, 1e9),
        default=30,
        only_with=_WIND_CHIME,
    ),
    Option(
        "list_length",
        Kind.COUNT,
        "N",
        "With wind-chime, the most states that one ranking adds to an outage level.",
        Topic.ENUMERATION,
        within=Range(1, 5e6),
        default=DEFAULT_LIST_LENGTH,
        only_with=_WIND_CHIME,
    ),
    Option(
        "uncompensated",
        Kind.SWITCH,
        "",
        "With wind-chime, rank by the state linearisation as it was published.",
        Topic.ENUMERATION,
        only_with=_WIND_CHIME,
    ),
    Option(
        "generations",
        Kind.COUNT,
        "N",
        "With the search method, the number of iterations.",
        Topic.ENUMERATION,
        within=Range(1, 1e5),
        default=2000,
        only_with=_SEARCH,
    ),
    Option(
        "population",
        Kind.COUNT,
        "N",
        "With the search method, the number of states in each iteration.",
        Topic.ENUMERATION,
        within=Range(8, 1e3),
        default=50,
        only_with=_SEARCH,
    ),
    Option(
        "load",
        Kind.CHOICE,
        "peak|profile|levels|daily-peak|curve",
        "The load model: constant peak, hourly profile, discrete levels, each day's riskiest hour, or a load "
        "duration curve.",
        Topic.LOAD,
        default=Rule("the profile, where the case has one", defaults.load),
    ),
    Option(
        "load_add_mw",
        Kind.NUMBER,
        "MW",
        "Add this flat load to the system in every hour.",
        Topic.LOAD,
        within=_ADDED_MW,
    ),
    Option(
        "area_load_add_mw",
        Kind.NUMBER,
        "MW",
        "Add this flat load to load_add_area in every hour.",
        Topic.LOAD,
        within=_ADDED_MW,
        has_flag=False,
    ),
    Option("load_add_area", Kind.TEXT, "AREA", "The area that takes area_load_add_mw.", Topic.LOAD, has_flag=False),
    Option(
        "load_uncertainty",
        Kind.NUMBER,
        "X",
        "The load forecast uncertainty (LFU): its standard deviation, as a fraction of the load.",
        Topic.LOAD,
        within=Range(0, 0.3),
    ),
    Option(
        "base_load",
        Kind.NUMBER,
        "X",
        "With --load curve, the lowest load as a fraction of the peak.",
        Topic.LOAD,
        within=Range(0, 1),
        default=Rule("the profile's", defaults.base_load),
        only_with=("load", "curve"),
    ),
    Option(
        "load_factor",
        Kind.NUMBER,
        "X",
        "With --load curve, the mean load as a fraction of the peak.",
        Topic.LOAD,
        within=above(0, 1),
        default=Rule("the profile's", defaults.load_factor),
        only_with=("load", "curve"),
    ),
    Option(
        "hour",
        Kind.HOUR,
        "N|TIME",
        "Take the loads, series and maintenance of this hour: counted from 1, or a time such as '2021-07-15 17:00'. "
        "Default: the case's own loads.",
        Topic.HOUR,
        within=Range(1, 1e9),
    ),
    Option("time", Kind.TEXT, "TIME", "The hour, given as a time.", Topic.HOUR, has_flag=False),
    Option(
        "weather_year",
        Kind.TEXT,
        "ID",
        "The weather year of --hour, which then counts from that year's start.",
        Topic.HOUR,
    ),
    Option(
        "ignore",
        Kind.NAMES,
        "KIND,KIND",
        "Leave out these kinds of dependent outage: common-mode, hidden-failure.",
        Topic.DEPENDENCE,
    ),
    Option(
        "hours_since_test",
        Kind.NUMBER,
        "H",
        "The hours since the breakers' trip mechanisms were tested, which sets the chance of a hidden failure.",
        Topic.DEPENDENCE,
        within=Range(0, 1e9),
    ),
    Option(
        "study_area",
        Kind.NAMES,
        "BUSES",
        "First replace the network outside these buses by an equivalent. For example, 111-124 or area:1.",
        Topic.EXTRAS,
    ),
    Option(
        "curves",
        Kind.SWITCH,
        "",
        "Also give each bus's effective load duration curve (CMELDC).",
        Topic.EXTRAS,
        only_with=("method", "sample", "enumerate", "wind-chime", "search", "list"),
    ),
    Option(
        "standard_days",
        Kind.NUMBER,
        "D",
        "With the sequential method, the LOLE standard for the verdict, in days a year.",
        Topic.EXTRAS,
        within=above(0, 366),
        default=0.1,
        only_with=_SEQUENTIAL,
    ),
    Option(
        "most_events",
        Kind.COUNT,
        "N",
        "With the sequential method, list at most this many loss-of-load events. --export lists all.",
        Topic.EXTRAS,
        within=Range(0, MOST_EVENTS),
        default=1000,
        only_with=_SEQUENTIAL,
    ),
    Option(
        "market",
        Kind.SWITCH,
        "",
        "Also report the expected production cost, congestion rent and nodal prices (LMPs).",
        Topic.EXTRAS,
        only_with=("method", "sample", "enumerate", "search", "list"),
    ),
    Option(
        "market_samples",
        Kind.COUNT,
        "N",
        "With --market, clear this many samples.",
        Topic.EXTRAS,
        within=Range(2, 1e15),
        default=Rule("2000, or 500 in AC", defaults.market_samples),
        only_with=_SAMPLED,
    ),
    Option(
        "batches",
        Kind.SWITCH,
        "",
        "Also give the system's indices in each of 32 batches of samples.",
        Topic.EXTRAS,
        only_with=_RANDOM,
        has_flag=False,
    ),
    Option(
        "credits_by",
        Kind.CHOICE,
        "fuel|area|generator",
        "Also give the marginal credits of these classes of generators.",
        Topic.EXTRAS,
        only_with=_RANDOM,
        has_flag=False,
    ),
    Option(
        "time_limit",
        Kind.NUMBER,
        "SECONDS",
        "Stop after about this long, and give the answer so far.",
        Topic.EXECUTION,
        within=above(0, 1e9),
    ),
)
OPTIONS = {option.name: option for option in _ROWS}


def chosen(*wanted: Topic | str | Option) -> tuple[Option, ...]:
    """Returns the options of some topics and names. A reworded option takes the place of the table's own."""
    found = {option.name: option for option in _ROWS if option.topic in wanted or option.name in wanted}
    found |= {option.name: option for option in wanted if isinstance(option, Option)}
    return tuple(found.values())


EVERY_OPTION = _ROWS
# Those that say how one state is evaluated, and those of a whole study but for its further results.
OF_A_STATE = chosen(Topic.NETWORK, Topic.RATINGS, Topic.SHEDDING, Topic.HOUR)
OF_A_STUDY = tuple(option for option in _ROWS if option.topic not in (Topic.HOUR, Topic.EXTRAS))
