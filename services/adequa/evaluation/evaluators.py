"""The evaluator that a system's model and rules call for."""

from dataclasses import replace

from adequa.evaluation.ac.shedding import OptimalShedding
from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.dc.fixed_dispatch import WithoutRedispatch
from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.market.effects import MarketShedding
from adequa.evaluation.system import NetworkModel, StudiedSystem
from adequa.evaluation.zonal.exchange import OwnFirstExchange, SharedExchange
from adequa.evaluation.zonal.shedding import ZonalShedding


def new_evaluator(system: StudiedSystem) -> Evaluator:
    if system.by_market:
        return MarketShedding(system, new_evaluator(replace(system, by_market=False)).traits)
    if system.model is NetworkModel.ZONAL:
        sharing = OwnFirstExchange if system.own_first else SharedExchange
        return ZonalShedding(system.case, system.rule, system.controls, sharing)
    if system.model.is_ac:
        return OptimalShedding(system.case, system.rule, system.ac_model, system.remedies)
    if system.sees_branches and not system.controls.redispatch:
        return WithoutRedispatch(system.case, system.rule, system.remedies)
    return FastDc(system.case, system.rule, system.remedies, one_node=not system.sees_branches)
