"""The evaluator and the market that a study's options ask for."""

from collections.abc import Iterator

import numpy as np

from adequa.evaluation.copperplate import CopperPlate
from adequa.evaluation.cut_off import WithCutLoads
from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.market.blocks import unpriced_units
from adequa.evaluation.market.clearing import DEFAULT_VOLL, Market
from adequa.evaluation.opf import shedding
from adequa.evaluation.opf.controls import controls_for
from adequa.evaluation.remedies import EVERY_REMEDY, Remedies, Remedy
from adequa.evaluation.shedding import Rule
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, some
from adequa.model.outcome import Evaluator
from adequa.network.failures import outages_of
from adequa.network.islands import Islands
from adequa.v1 import options_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions

_MODELS = {
    pb.MODEL_COPPERPLATE: shedding.ONE_NODE,
    pb.MODEL_DC: shedding.DC,
    pb.MODEL_LINEAR_AC: shedding.LINEAR_AC,
    pb.MODEL_AC: shedding.AC,
}
_RULES = {pb.SHEDDING_PRO_RATA: Rule.pro_rata, pb.SHEDDING_PRIORITY: Rule.priority}


def remedies_for(options: StudyOptions) -> Remedies:
    return EVERY_REMEDY - {Remedy(number) for number in options.without}


def rule_for(case: Case, options: StudyOptions) -> Rule:
    return _RULES[options.shedding](case, remedies_for(options))


def model_for(case: Case, options: StudyOptions) -> shedding.Model:
    return shedding.LINEAR_AC_ONCE if options.single_linearisation else _MODELS[options.model].fitted_to(case)


def new_evaluator(case: Case, options: StudyOptions, rule: Rule | None = None) -> WithCutLoads:
    return WithCutLoads(case, _network_model(case, options, rule or rule_for(case, options)))


def _network_model(case: Case, options: StudyOptions, rule: Rule) -> Evaluator:
    remedies = remedies_for(options)
    if options.model == pb.MODEL_COPPERPLATE:
        return CopperPlate(case, rule)
    controls = controls_for(case, remedies)
    if options.model == pb.MODEL_DC and not (controls.helps_dc or controls.restricts_dc):
        return FastDc(case, rule)
    return shedding.OptimalShedding(case, rule, model_for(case, options), remedies)


def network_matters(case: Case, options: StudyOptions) -> bool:
    """False where a DC study must give the copper plate's figures."""
    if options.model == pb.MODEL_COPPERPLATE:
        return False
    can_bind = (
        np.isfinite(case.branches.limit_mw).any()
        or len(case.limits)
        or controls_for(case, remedies_for(options)).restricts_dc
    )
    return bool(can_bind or outages_of(case).in_network.any() or len(Islands.find(case)) > 1)


def new_market(case: Case, options: StudyOptions) -> Market:
    return Market(
        case, model_for(case, options), remedies_for(options), minimum_outputs=not options.ignore_minimum_outputs
    )


def check_model(case: Case, options: StudyOptions) -> None:
    """Raises InputError where the case lacks what the options need."""
    rule_for(case, options)
    if options.market:
        check_prices(case, unpriced_units(case, case.offers), "market")


def check_prices(case: Case, unpriced: np.ndarray, field: str) -> None:
    units = case.generators
    if unpriced.any() and unpriced[units.pmax_mw > 0].all():
        raise InputError(Problem("", field, "no generator has an offer, or a cost_c1 or cost_c2"))
    if (falling := units.cost_c2 < 0).any():
        raise InputError(Problem("", field, f"a price may not fall with output, as for {some(units.id[falling])}"))


def model_warnings(case: Case, options: StudyOptions, unpriced: np.ndarray | None = None) -> Iterator[str]:
    """`unpriced` marks the units with no price, where a caller's offers make that differ from the case's."""
    if options.single_linearisation:
        yield "The losses are linearised once, which understates shedding."
    elif options.model == pb.MODEL_LINEAR_AC:
        yield "Where losses barely tell buses apart, linear-ac's split among them is rougher than its errors say."
    if options.market:
        if (unpriced := unpriced_units(case, case.offers) if unpriced is None else unpriced).any():
            yield f"Generators with no offer or cost, taken as free: {some(case.generators.id[unpriced])}."
        if np.isnan(case.loads.voll_per_mwh[case.loads.pd_mw > 0]).any():
            yield f"A load with no voll_per_mwh bids {DEFAULT_VOLL:,.0f} $/MWh, or twice the top offer if that is more."
