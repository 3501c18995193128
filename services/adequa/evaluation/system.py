"""A case together with how it is to be evaluated."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum
from typing import Self

import numpy as np

from adequa.evaluation.ac.economic_point import linearised_once
from adequa.evaluation.ac.models import AC, LINEAR_AC, AcModel
from adequa.evaluation.controls import Controls, controls_for
from adequa.evaluation.market.prices import market_rule
from adequa.evaluation.remedies import EVERY_REMEDY, Remedies
from adequa.evaluation.shedding import Rule
from adequa.model.case import Case
from adequa.model.forecast_error import about_the_cases_own
from adequa.model.load_models import LoadModel, period_for
from adequa.model.outages import Outages
from adequa.model.outcome import LOSS_MW
from adequa.model.period import Period
from adequa.network.failures import check_outage_data, outages_of
from adequa.network.islands import Islands


class NetworkModel(Enum):
    COPPERPLATE = "copperplate"
    ZONAL = "zonal"
    DC = "dc"
    LINEAR_AC = "linear-ac"
    AC = "ac"

    @property
    def is_ac(self) -> bool:
        return self in (NetworkModel.LINEAR_AC, NetworkModel.AC)


@dataclass(frozen=True)
class StudiedSystem:
    case: Case  # With only what is in service, sorted, and scaled as the options ask.
    load: LoadModel
    model: NetworkModel = NetworkModel.DC
    by_priority: bool = False  # Shed at the least cost by value of lost load, and not the fewest MW.
    remedies: Remedies = EVERY_REMEDY
    single_linearisation: bool = False
    by_market: bool = False  # The market's clearing decides the shedding.
    minimum_outputs: bool = True  # In the market.
    own_first: bool = False  # In the zonal model, an area exports only what it can spare.
    event_threshold_mw: float = LOSS_MW  # Load is lost only while more than this is shed.

    @property
    def period(self) -> Period:
        return period_for(self.case, self.load)

    @property
    def outages(self) -> Outages:
        return outages_of(self.case)

    @property
    def rule(self) -> Rule:
        """Raises InputError where the case lacks what the rule needs."""
        if self.by_market:
            return market_rule(self.case)
        return (Rule.priority if self.by_priority else Rule.pro_rata)(self.case, self.remedies)

    @property
    def controls(self) -> Controls:
        return controls_for(self.case, self.remedies)

    @property
    def sees_branches(self) -> bool:
        return self.model is not NetworkModel.COPPERPLATE

    @property
    def has_flows(self) -> bool:
        return self.model not in (NetworkModel.COPPERPLATE, NetworkModel.ZONAL)

    @property
    def ac_model(self) -> AcModel:
        if self.single_linearisation:
            return linearised_once(self.case, self.remedies)
        return (AC if self.model is NetworkModel.AC else LINEAR_AC).fitted_to(self.case)

    def check(self) -> None:
        """Raises InputError where the case lacks what any study of it needs."""
        check_outage_data(self.case)
        _ = self.rule

    def in_dc(self) -> Self:
        return replace(self, model=NetworkModel.DC, single_linearisation=False)

    def network_matters(self) -> bool:
        """False where a DC study must give the copper plate's figures."""
        case = self.case
        can_bind = np.isfinite(case.monitored.limit_mw).any() or self.controls.restricts_dc
        can_split = self.outages.in_network.any() or len(Islands.find(case)) > 1
        if self.model is NetworkModel.ZONAL:
            return True
        return self.by_market or (self.sees_branches and bool(can_bind or can_split))

    def period_cautions(self) -> Iterator[str]:
        """What the load model leaves out of the case."""
        case = self.case
        is_hourly = self.period.slot is not None
        if len(case.load_levels) and self.load.name != "levels":
            yield f"The case's load levels are not used: the load model here is {self.load.name}."
        yield from about_the_cases_own(case, self.load.uncertainty)
        if self.load.counts_days or self.load.dispatches_stores:
            yield from self.period.calendar.about_days()
        if len(case.maintenance) and not is_hourly:
            yield "Planned maintenance counts only over the profile, and is left out here."
        if (case.generators.series != "").any() and not is_hourly:
            yield "Units with a series are held at their output in the hour of the highest load."

    def _about_fixed_capacitors(self) -> Iterator[str]:
        """A network file holds them as they were switched for one load, which is most often the peak."""
        low, high = self.case.shunts.range_mvar
        fixed_mvar = high[(low == high) & (high > 0)].sum()
        lightest_mw = self.period.total_mw.min()
        if lightest_mw < 0.8 * self.period.peak_mw and fixed_mvar > 0.1 * lightest_mw:
            yield (
                f"{fixed_mvar:,.0f} MVAr of capacitors stay switched in at every load. At light load they can raise "
                "voltages until load is shed, or no solution exists. The option switch_shunts lets them be switched "
                "out."
            )

    def cautions(self) -> Iterator[str]:
        if self.model.is_ac:
            yield from self._about_fixed_capacitors()
        if self.single_linearisation:
            yield "The network is linearised once, and its ratings limit MW and not MVA, which understates shedding."
        elif self.model is NetworkModel.LINEAR_AC:
            yield "Where losses barely tell buses apart, linear-ac's split among them is rougher than its errors say."
