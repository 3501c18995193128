"""The marginal credits of classes of generators: each one's saving of energy, over a perfect MW's."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from adequa.evaluation.system import NetworkModel
from adequa.indices.credits.classes import GROUPINGS, Classes
from adequa.indices.credits.multipliers import Shortfalls, saved_in_the_model, saved_on_a_copper_plate
from adequa.indices.credits.paired_histories import saved_in_years
from adequa.indices.states import AssessedStates
from adequa.indices.summary import Summary
from adequa.indices.tally import Accumulator, Fields, Merging, stored
from adequa.indices.years import AssessedYears
from adequa.model.arrays import Floats

# With no event of some kind among n, its share is below this over n, at 95 % confidence.
_UNSEEN_EVENTS = 3


@dataclass(eq=False)
class ClassCredits(Accumulator[AssessedStates | AssessedYears]):
    # For the network and the copper plate: Σ saving, Σ saving² and Σ saving · the perfect MW's, over samples or
    # years; by the classes, and last the perfect MW.
    moments: Floats = stored("credits")
    grouping_number: Floats = stored("credits_grouping", Merging.SAME)
    grouping: str = ""
    most: int = 0
    seed: int = 0

    def record(self, outcomes: AssessedStates | AssessedYears) -> None:
        system = outcomes.system
        classes = Classes.of(system.case, self.grouping)
        random = np.random.default_rng([self.seed, int(outcomes.draws.numbers[0]), 1])
        if isinstance(outcomes, AssessedYears) and system.case.generators.stores.any():
            saved = self._saved_with_stores(outcomes, classes, random)
        else:
            short = _shortfalls(outcomes)
            saved = [saved_in_the_model(short, classes, self.most, random), saved_on_a_copper_plate(short, classes)]
        self.moments = np.array([[own.sum(axis=0), (own**2).sum(axis=0), own[:, -1] @ own] for own in saved])
        self.grouping_number = np.array(float(GROUPINGS.index(self.grouping)))

    def _saved_with_stores(self, years: AssessedYears, classes: Classes, random: np.random.Generator) -> list[Floats]:
        system = years.system
        in_the_model = saved_in_years(system, years.losses, classes, self.most, random)
        if not system.sees_branches:
            return [in_the_model, in_the_model]
        plate = replace(system, model=NetworkModel.COPPERPLATE)
        return [in_the_model, saved_in_years(plate, years.of_generation, classes, self.most, random)]

    def write(self, summary: Summary) -> Fields:
        classes = Classes.of(summary.system.case, GROUPINGS[int(self.grouping_number)])
        on_network, on_plate = self.moments
        listed = [
            {
                "name": name,
                "size_mw": classes.size_mw[place],
                "marginal_credit": _ratio(on_network, place),
                "copper_plate_credit": _ratio(on_plate, place),
            }
            for place, name in enumerate(classes.name)
        ]
        return {"class_credits": listed}


def _shortfalls(outcomes: AssessedStates | AssessedYears) -> Shortfalls:
    if isinstance(outcomes, AssessedYears):
        return Shortfalls.of_years(outcomes)
    return Shortfalls.of_samples(outcomes)


def _ratio(moments: Floats, place: int) -> Fields | None:
    """By the delta method, with as many degrees of freedom as there are effective observations of lost load."""
    sums, squares, products = moments
    perfect = sums[-1]
    if not perfect > 0:
        return None
    value = sums[place] / perfect
    effective = perfect**2 / squares[-1]
    freedom = max(effective - 1, 1)
    residual = max(squares[place] - 2 * value * products[place] + value**2 * squares[-1], 0)
    error = np.sqrt(residual * (1 + 1 / freedom)) / perfect
    margin = np.hypot(stdtrit(freedom, 0.975) * error, _UNSEEN_EVENTS / effective * max(abs(value), abs(1 - value)))
    return {"value": value, "standard_error": error, "lower": value - margin, "upper": value + margin}
