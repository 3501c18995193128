"""What would be saved if an outage never happened, and by one more MW of a rating or of capacity at a bus."""

from dataclasses import dataclass, replace

import numpy as np

from adequa.indices.accumulators.notable_states import LISTED
from adequa.indices.assessment import Assessment
from adequa.indices.columns import (
    SYSTEM,
)
from adequa.indices.estimates import Estimates
from adequa.indices.estimator import Estimator
from adequa.indices.summary import Summary
from adequa.indices.tally import Accumulator, Fields, stored
from adequa.model.arrays import Floats, Ints, Texts
from adequa.model.outcome import LOSS_MW
from adequa.network.failures.counterfactuals import culprits_of
from adequa.network.zonal import transfer_name


@dataclass(eq=False)
class OutageSavings(Accumulator[Assessment]):
    moments: Floats = stored("saved")  # By culprit: Σ weight · MW saved, and Σ of its square.

    def record(self, outcomes: Assessment) -> None:
        saved_mw = outcomes.saved_mw()
        draws = outcomes.draws
        self.moments = np.array([draws.total_weight @ saved_mw, draws.square_weight @ (saved_mw * saved_mw)])

    def write(self, summary: Summary) -> Fields:
        sums, squares = self.moments
        names = culprits_of(summary.system.outages).name
        found = summary.estimator.part_of_shedding(summary.tally, sums, squares) * summary.hours
        # Among thousands, some are large by chance alone, and must not push the real ones off the list.
        surest = np.argsort(2 * found.standard_error - found.value, kind="stable")
        surest = surest[sums[surest] > 0][:LISTED]
        largest_first = surest[np.argsort(-sums[surest], kind="stable")]
        listed = [{"id": names[one], "eens_mwh": found.fields(one)} for one in largest_first]
        return {"diagnosis": {"outages": listed}}


@dataclass(eq=False)
class MarginalSavings(Accumulator[Assessment]):
    """A sensitivity costs several evaluations, so only about `most` of a chunk's losses of load are looked at. Each
    then stands for a weight w, and has the part v in the variance."""

    # Σ w · saving, Σ v · saving and Σ v · saving²; by MW and money; by the ratings, buses and transfer limits.
    moments: Floats = stored("savings")
    weights: Floats = stored("savings_weight")  # Σ w and Σ v.
    most: int = 0
    estimator: Estimator | None = None

    def record(self, outcomes: Assessment) -> None:
        assert self.estimator
        losing = np.flatnonzero((outcomes.spans.total_mw > LOSS_MW) & (outcomes.span_weight > 0))
        if not len(losing):
            return
        weight = outcomes.span_weight[losing]
        chosen, stands_for = _systematic_sample(weight, outcomes.spans.total_mw[losing], self.most)
        samples = outcomes.samples_behind(losing[chosen])
        variance = self.estimator.subsample_variance(stands_for, weight[chosen], samples)
        saved = outcomes.evaluator.marginal_savings(outcomes.conditions(losing[chosen]))
        self.moments = np.array([stands_for @ saved, variance @ saved, variance @ saved**2])
        self.weights = np.array([stands_for.sum(), variance.sum()])

    def write(self, summary: Summary) -> Fields:
        """The mean saving while load is lost, times the hours of that."""
        case = summary.system.case
        sums, products, squares = self.moments
        weight, variance = self.weights
        mean = sums / weight
        spread = np.maximum(squares - 2 * mean * products + mean**2 * variance, 0) / weight**2
        hours = summary.indices["lole_h"][SYSTEM]
        error = np.sqrt(spread * hours.value**2 + (mean * hours.standard_error) ** 2)
        # The interval allows for one more state than the subsample showed, with a typical saving.
        typical = squares.sum(axis=1) / np.maximum(np.abs(products).sum(axis=1), 1e-300)
        one_more = typical[:, None] * variance / weight**2 * hours.value
        found = summary.estimator.with_error(mean * hours.value, np.hypot(error, one_more))
        found = replace(found, standard_error=error)
        is_priced = bool(np.isfinite(summary.indices["interruption_cost"].value[SYSTEM]))
        names = np.array([*case.monitored.id, *case.buses.id, *map(transfer_name, case.transfer_limits.id)], object)
        is_bus = np.zeros(len(names), dtype=bool)
        is_bus[len(case.monitored.id) + np.arange(len(case.buses))] = True
        ratings = _largest_first(found, names, np.flatnonzero(~is_bus), is_priced)
        buses = _largest_first(found, names, np.flatnonzero(is_bus), is_priced)
        return {"diagnosis": {"branch_ratings": ratings, "bus_capacities": buses}}


def _systematic_sample(weight: Floats, shed_mw: Floats, most: int) -> tuple[Ints, Floats]:
    """The chosen losses, with the weight that each stands for. One that is hit for certain counts as itself.

    Half are chosen by their time and half by their energy, or frequent local losses would crowd out the rare shortages
    in which capacity helps at every bus."""
    size = weight * (1 + shed_mw / np.average(shed_mw, weights=weight))
    step = size.sum() / most if len(size) > most else 0.0
    is_light = size < step
    steps_so_far = np.cumsum(size * is_light) / max(step, 1e-300)
    is_hit = np.diff(np.floor(steps_so_far + 0.5), prepend=0) > 0
    chosen = np.flatnonzero(~is_light | is_hit)
    return chosen, weight[chosen] * np.maximum(step / size[chosen], 1)


def _largest_first(found: Estimates, names: Texts, columns: Ints, is_priced: bool) -> list[Fields]:
    energy, money = found.value[:, columns]
    return [
        {
            "id": names[columns[place]],
            "eens_mwh": found.fields((0, columns[place])),
            "interruption_cost": found.fields((1, columns[place])) if is_priced else None,
        }
        for place in np.lexsort((-money, -energy.round(9)))
        if energy[place] or money[place]
    ]
