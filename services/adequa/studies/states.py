"""A chunk of sampled or listed states: select them, assess them, and sum them up."""

from dataclasses import replace

import numpy as np

from adequa.evaluation.curves import shedding_over
from adequa.evaluation.dc.fast import LARGE_BUSES
from adequa.evaluation.models import network_matters, new_evaluator, new_market, rule_for
from adequa.indices import load_curves, tallies
from adequa.indices.control import Control
from adequa.indices.market import with_market
from adequa.indices.tallies import Values
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.outcome import Evaluator
from adequa.model.period import Period
from adequa.model.picks import Picks
from adequa.model.tally import BUSES, LOSS, SHED, SYSTEM, Tally
from adequa.network.failures import outages_of
from adequa.selection import importance
from adequa.selection.messages import select, select_for_market
from adequa.studies import chunks
from adequa.studies.diagnosis import sensitivity_sums
from adequa.v1.options_pb2 import METHOD_WIND_CHIME, MODEL_DC, StudyOptions
from adequa.wire.options import changed, is_ac, is_sampled, reduces_variance
from adequa.wire.periods import period_for

# From this many buses an AC state costs some hundred times a DC one.
_COSTLY_AC_BUSES = 100


def _lower_samples(case: Case) -> int:
    """How many DC samples go with each AC one."""
    return 128 if len(case.buses) >= _COSTLY_AC_BUSES else 16


def states_tally(case: Case, options: StudyOptions, positions: Ints, diagnosed: int, *, pilot: bool) -> Tally:
    if pilot and is_ac(options) and len(case.buses) >= _COSTLY_AC_BUSES:
        return replace(_states_tally(case, _in_dc(options), _spread(positions, 16), "/pilot", 0), states=len(positions))
    tally = _states_tally(case, options, positions, "/pilot" * pilot, diagnosed)
    if reduces_variance(options) and is_ac(options) and not pilot:
        lower = _spread(positions, _lower_samples(case))
        tally = _with_lower_level(tally, _states_tally(case, _in_dc(options), lower, "/lower", 0))
    if options.market and not pilot and len(cleared := select_for_market(case, options, positions)):
        tally = with_market(tally, cleared.weight, *new_market(case, options).figures(cleared))
    return tally


def _spread(positions: Ints, times: int) -> Ints:
    return np.arange(positions[0] * times, (positions[-1] + 1) * times)


def _in_dc(options: StudyOptions) -> StudyOptions:
    return changed(options, model=MODEL_DC, single_linearisation=None, curves=None)


def _neighbours(case: Case, options: StudyOptions, stream: str) -> tuple[float, float] | None:
    if stream == "/pilot":
        return chunks.NO_NEIGHBOURS
    if is_sampled(options) and len(case.buses) > LARGE_BUSES:
        return chunks.FEWEST_NEIGHBOURS
    return chunks.FEW_NEIGHBOURS if reduces_variance(options) else None


def _states_tally(case: Case, options: StudyOptions, positions: Ints, stream: str, diagnosed: int) -> Tally:
    period = period_for(case, options)
    selected = select(case, options, positions, stream)
    picks, drawn = selected.distinct()
    draws, evaluator = tallies.Draws(drawn, selected.weight, len(picks)), new_evaluator(case, options)
    thinning = _neighbours(case, options, stream), (int(positions[0]) + options.seed * 7919) % 2**31, draws.by_state[0]
    found = chunks.assess(period, evaluator, picks, *thinning)
    unknown, known = found.values, {}
    if reduces_variance(options) and is_ac(options):
        unknown = unknown.less(chunks.assess(period, new_evaluator(case, _in_dc(options)), picks, *thinning).values)
    elif reduces_variance(options) and (
        control := Control.of(outages_of(case), period, tuple(rule_for(case, options).cost))
    ):
        unknown = unknown.less(control.values(picks, found.looked_at))
        known = {"control": control.known}
        known |= {"exact": np.ones(())} if control.is_exact and not network_matters(case, options) else {}
    tally = replace(chunks.findings(found, draws.by_state[2], len(selected)), known=known)
    tally = tally.with_sums(events=draws.events(found.values), **draws.moments("main", unknown))
    if is_sampled(options):
        tally = tally.with_sums(
            **draws.steps("main", unknown, positions[0], _lower_samples(case) if stream == "/lower" else 1)
        )
    if unknown is not found.values:
        tally = tally.with_sums(typical=draws.typical(found.values))
    if options.batches:
        tally = tally.with_sums(**draws.batches("main", unknown, positions // importance.SLOTS))
    if diagnosed:
        weight, states = found.losses(period)
        tally = tally.with_sums(
            **sensitivity_sums(case, options, evaluator, weight, states, diagnosed, sampled=is_sampled(options))
        )
    if options.curves and not stream:
        tally = tally.with_sums(**_curve_sums(period, evaluator, selected))
    if options.method == METHOD_WIND_CHIME:
        harmful = found.values.of_states(len(picks), LOSS)[drawn] > 0
        tally = replace(tally, logs={"verdicts": np.column_stack([positions, harmful]).astype(float)})
    if stream == "/pilot":
        tally = _with_evidence(
            tally, selected, importance.net_load_mw(period, tuple(options.sampler.net_of)), drawn, found.values, unknown
        )
    return tally


def _curve_sums(period: Period, evaluator: Evaluator, selected: Picks) -> dict[str, Floats]:
    picks, drawn = replace(selected, row=None).distinct()
    at_peak = shedding_over(period, evaluator, replace(picks, row=np.full(len(picks), period.factor[:, 0].argmax())))
    _, weight, square_weight = tallies.Draws(drawn, selected.weight, len(picks)).by_state
    return load_curves.sums(period, at_peak.shed_mw @ period.case.load_shares, weight, square_weight)


def _with_lower_level(tally: Tally, lower: Tally) -> Tally:
    sums = {name.replace("main", "lower"): part for name, part in lower.sums.items() if name.startswith("main")}
    known = {name: part for name, part in lower.known.items() if name != "exact"}
    return replace(tally.with_sums(**sums), known=known)


def _with_evidence(
    tally: Tally, selected: Picks, net_mw: Floats, drawn: Ints, values: Values, unknown: Values
) -> Tally:
    """The sampler is fitted to the system's loss and shedding and, with less weight, to the buses' shedding."""
    count = drawn.max() + 1
    by_bus = np.bincount(unknown.states, np.abs(unknown.table[SHED, :, BUSES]).sum(axis=1), count)
    sizes = np.abs([unknown.of_states(count, LOSS, SYSTEM), unknown.of_states(count, SHED, SYSTEM), by_bus / 8])[
        :, drawn
    ]
    scales = [selected.weight @ values.of_states(count, one)[drawn] for one in (LOSS, SHED, SHED)]
    return tally.with_sums(evidence=importance.evidence(selected, net_mw, sizes), evidence_scales=np.array(scales))
