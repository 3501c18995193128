"""What a report leads with: the answer, how sure it is, and what would make a reader misread it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import ROUND_FLOOR

from adequa.options.messages import is_random, word
from adequa.presentation import tables
from adequa.presentation.figures import bound, coverage, loose_bound, number, rough, with_error
from adequa.v1 import result_pb2 as pb
from adequa.v1.result_pb2 import Estimate, Result
from adequa.wire.printing import UNFINISHED

_ALARMING = re.compile(rf"^({UNFINISHED}|(the base case already sheds load|load exceeds capacity)\b)", re.IGNORECASE)
_VERDICTS = {
    pb.VERDICT_MEETS: ("Meets", "The whole 95 % interval is below the standard."),
    pb.VERDICT_FAILS: ("Fails", "The whole 95 % interval is above the standard."),
    pb.VERDICT_TOO_CLOSE_TO_TELL: (
        "Too close to tell against",
        "These years can show neither that the standard is met nor that it is failed; more years may.",
    ),
}
_MEANINGS = {
    "lole_h": "Hours with loss of load",
    "lole_d": "Days that lose load in their riskiest hour",
    "eens_mwh": "Energy not served",
    "edns_mw": "Mean load shed at the daily peak",
}
_CAUSE_NAMES = {
    "generation": "a shortage of generation",
    "islanding": "islanding",
    "congestion": "congestion",
    "voltage": "voltage, reactive power and losses",
}


@dataclass(frozen=True)
class KeyFigure:
    meaning: str
    value: str
    unit: str
    certainty: str


def alarms(result: Result) -> list[str]:
    """The warnings that change what every figure means."""
    found = [warning for warning in result.warnings if _ALARMING.match(warning)]
    intact_sheds = any(not state.events and state.eens_mwh > 0 for state in result.worst_states)
    if intact_sheds and all(warning.startswith(UNFINISHED) for warning in found):
        found.append("The base case already sheds load: in some hours, load is lost with no forced outage at all.")
    return found


def _period(result: Result) -> str:
    return "a year" if tables.is_yearly(result) else f"per {result.hours:,.0f}-hour period"


def judged(result: Result) -> pb.Indices | pb.Chronology:
    """Returns the scope whose verdict leads, which is one of the model that was asked for. On a network that is the
    narrowest scope that fails, or else the narrowest in doubt, so that "Meets" holds for every scope."""
    if not result.generation_only.verdict:
        # A result from an earlier release has only all the load shed.
        return result.chronology
    model = word(result.options, "model")
    if model in ("copperplate", "zonal"):
        return result.system if model == "zonal" else result.generation_only
    scopes = result.generation_only, result.non_consequential, result.system
    worst_first = pb.VERDICT_FAILS, pb.VERDICT_TOO_CLOSE_TO_TELL
    return next((scope for verdict in worst_first for scope in scopes if scope.verdict == verdict), result.system)


def against_standard(result: Result) -> str:
    days = result.options.standard_days
    standard = f"the standard of {days:g} day{'s' * (days != 1)} {_period(result)}"
    return f"{_VERDICTS[judged(result).verdict][0]} {standard}{_in_which_scope(result)}"


def _in_which_scope(result: Result) -> str:
    scope = judged(result)
    if isinstance(scope, pb.Chronology):
        return ""
    if scope is result.generation_only:
        return " on generation only, which is what a resource adequacy standard counts"
    generation_differs = scope.verdict != result.generation_only.verdict == pb.VERDICT_MEETS
    aside = "; generation alone would meet it" if generation_differs else ""
    if word(result.options, "model") == "zonal":
        return f", counting the transfer limits between areas{aside}"
    if scope.verdict == pb.VERDICT_MEETS:
        return ", on generation alone and with the network"
    if scope is result.non_consequential:
        return f" with the network's limits{aside}"
    if result.non_consequential.verdict == pb.VERDICT_MEETS:
        aside = "; without that consequential loss it would meet it"
    return f" once load that outages cut off is counted{aside}"


def of_generation(result: Result) -> str:
    """Returns the figure that a resource adequacy standard speaks of, for a study with no verdict."""
    index = tables.main_indices(result)[0]
    is_zonal = word(result.options, "model") == "zonal"
    lole = getattr(result.system if is_zonal else result.generation_only, index)
    amount = f"at least {_value(result, lole)}" if _is_floor(result, lole) else with_error(lole)
    scope = "counts the transfer limits, with which" if is_zonal else "speaks of generation only, whose"
    return f"A resource adequacy standard {scope} LOLE is {amount} {tables.unit(result, index)}."


def headline(result: Result) -> str:
    if result.chronology.verdict:
        return against_standard(result)
    index = tables.main_indices(result)[0]
    lole = getattr(result.system, index)
    if not lole.value:
        seen = f"{result.work.states:,} samples" if is_random(result.options) else "the states studied"
        return f"No load was lost in {seen}"
    amount = _value(result, lole)
    if _is_floor(result, lole):
        amount = f"between {amount} and {loose_bound(lole, 'upper')}"
    if index == "lole_d":
        return f"Expect loss of load at {amount} daily peaks {_period(result)}"
    return f"Expect {amount} hours {_period(result)} with loss of load" + ", at constant peak load" * _at_peak(result)


def _at_peak(result: Result) -> bool:
    return word(result.options, "load") == "peak"


def _is_floor(result: Result, estimate: Estimate) -> bool:
    """States were left out that could change its five digits."""
    return not is_random(result.options) and number(estimate.upper) != number(estimate.lower)


def _value(result: Result, estimate: Estimate) -> str:
    if _is_floor(result, estimate):
        return loose_bound(estimate, "lower")
    return number(estimate.value, estimate.standard_error)


def _key_figure(result: Result, meaning: str, estimate: Estimate, unit: str) -> KeyFigure:
    value = _value(result, estimate)
    if _is_floor(result, estimate):
        return KeyFigure(meaning, f"≥ {value}", unit, f"and at most {loose_bound(estimate, 'upper')}")
    lower = bound(estimate, "lower")
    upper = bound(estimate, "upper")
    if is_random(result.options) and estimate.lower != estimate.upper:
        return KeyFigure(meaning, value, unit, f"95 % interval {lower} to {upper}")
    return KeyFigure(meaning, value, unit, "exact for this model")


def key_figures(result: Result) -> Iterator[KeyFigure]:
    days = tables.unit(result, "lole_d")
    if result.generation_only.verdict:
        yield _key_figure(result, "Days short of generation", result.generation_only.loss_days, days)
    if result.chronology.verdict:
        yield _key_figure(result, "Days with loss of load", result.chronology.loss_days, days)
    for index in tables.main_indices(result):
        name, unit = tables.heading(result, index).split()
        yield _key_figure(result, f"{_MEANINGS[index]} ({name})", getattr(result.system, index), unit)


def reading(result: Result) -> Iterator[str]:
    """How far the headline can be leant on."""
    index = tables.main_indices(result)[0]
    lole = getattr(result.system, index)
    if result.HasField("generation_only") and not result.generation_only.verdict:
        yield f"These figures count all load shed, anywhere. {of_generation(result)}"
    if result.chronology.verdict:
        yield f"From {result.work.states:,} simulated years. {_VERDICTS[judged(result).verdict][1]}"
    elif _is_floor(result, lole):
        yield (
            f"The states studied cover probability {coverage(result.covered_probability)}. The truth lies between "
            "the bounds: the lower takes every other state as harmless, and the upper takes it as a blackout."
        )
    if not lole.value and lole.upper:
        yield "That none was seen does not make the risk nil: go by the upper bounds."
    if result.failed_probability:
        yield "Some states could not be solved; the upper bounds count them as blackouts."
    if _at_peak(result):
        yield "The load is held at its peak all year, so these figures overstate a year in which it varies."
    if not tables.is_yearly(result):
        yield f"Figures are for the profile's {result.hours:,.0f} hours, not for a year."
    if word(result.options, "model") == "copperplate":
        yield "The copper plate leaves out the network."
    if word(result.options, "model") == "zonal":
        yield "The zonal model leaves out the network within each area."
    if result.HasField("reduction"):
        yield "The network outside the study area is an equivalent: lean on the study area's buses, not the totals."
    if not result.HasField("chronology"):
        miss = (
            "A day's riskiest hour misses a loss at any other" if index == "lole_d" else "Hours do not convert to days"
        )
        yield f"{miss}, so there is no verdict against a days-a-year standard; --method sequential gives one."


def _leader(result: Result, named: Mapping[str, Estimate]) -> tuple[str, str]:
    """The largest one's name, and its figure with a word of doubt where its lead is within the errors."""
    (name, first), *rest = sorted(named.items(), key=lambda pair: -pair[1].value)
    level = sum(
        first.value - one.value <= 2 * (first.standard_error**2 + one.standard_error**2) ** 0.5 + 1e-9 * first.value
        for _, one in rest
    )
    doubt = f" (not clearly ahead of {level:,} other{'s' * (level > 1)})" if level else ""
    index = tables.main_indices(result)[1]
    figure = rough(first.value, ROUND_FLOOR) if _is_floor(result, getattr(result.system, index)) else with_error(first)
    return name, f"{figure} {tables.unit(result, index)}{doubt}"


def findings(result: Result) -> Iterator[tuple[str, str]]:
    """Where, why and what helps, in a line each."""
    index = tables.main_indices(result)[1]
    diagnosis = result.diagnosis
    inside = tables.in_study_area(result)
    among = " in the study area" * result.HasField("reduction")
    if at_risk := [bus for bus in tables.buses_at_risk(result) if inside(bus.bus)]:
        name, figure = _leader(result, {tables.bus_label(bus.bus, bus.name): getattr(bus, index) for bus in at_risk})
        yield "Where", f"Bus {name} loses most{among}: {figure}."
    if parts := tables.shortfalls(result):
        name, figure = _leader(result, parts)
        yield "Why", f"The largest cause is {_CAUSE_NAMES[name]}: {figure}."
    for title, sentence, listed in [
        ("Outages", "{} never failing would save {}.", diagnosis.outages),
        ("Ratings", "One more MW on {} would save {}.", diagnosis.branch_ratings),
        (
            "Capacity",
            "One more MW at bus {} would save {}.",
            [one for one in diagnosis.bus_capacities if inside(one.id)],
        ),
    ]:
        gains = tables.gains(listed)
        if gains and tables.clear_gains(gains[:1]):
            yield title, sentence.format(*_leader(result, {one.id: one.eens_mwh for one in gains}))
        elif gains:
            yield title, "The largest saving cannot be told from nil; a longer study would rank them."
