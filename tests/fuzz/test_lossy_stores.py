"""The random systems that have batteries, with losses drawn from dice of their own."""

from itertools import count, islice

import pytest

from tests.fuzz.checks import CHECKS, Trial
from tests.fuzz.systems import Dice, random_system


def _has_a_battery_under_the_plain_rule(seed):
    system = random_system(seed)
    return "battery" in system.features and "market" not in system.features and "without" not in system.options


@pytest.mark.parametrize("seed", list(islice(filter(_has_a_battery_under_the_plain_rule, count()), 5)))
def test_lossy_stores_follow_their_rule(seed):
    system = random_system(seed)
    dice = Dice(seed + 4 * 10**6)
    for store in (store for store in system.stores() if "energy_mwh" in store):
        store["self_discharge_per_h"] = dice.between(0.01, 0.3)
        if "inflow_mw" not in store:
            store["discharge_efficiency"] = dice.between(0.5, 0.95)
    CHECKS["stores_follow_their_rule"](Trial(system, seed))
