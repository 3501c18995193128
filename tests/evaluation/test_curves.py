import numpy as np
import pytest
from pytest import approx

from adequa.evaluation.curves import trace
from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.shedding import Rule
from adequa.indices.tallies import loses_load, sum_by
from adequa.model.outcome import Traits
from adequa.model.spans import Levels
from tests.support.networks import random_network, random_states


class Counting:
    def __init__(self, evaluator):
        self.evaluator, self.states = evaluator, 0

    traits = Traits()

    def evaluate(self, states):
        self.states += len(states)
        return self.evaluator.evaluate(states)


@pytest.mark.parametrize("seed", range(24))
def test_a_traced_curve_equals_evaluating_every_level(seed):
    case = random_network(seed, hours=400)
    rule = Rule.priority(case) if seed % 4 < 2 else Rule.pro_rata(case)
    states, levels = random_states(case, seed, 6, topologies=3), Levels.of(case.profile)
    evaluator = Counting(FastDc(case, rule))
    spans = trace(case, evaluator, states, levels)

    state, level = np.divmod(np.arange(len(states) * len(levels)), len(levels))
    every = FastDc(case, rule).evaluate(states.take(state).at_scale(states.load_scale[state] * levels.scale[level]))
    for quantity in (lambda shed_mw: shed_mw, lambda shed_mw: loses_load(case, shed_mw)):
        expected = sum_by(state, levels.share[level], quantity(every.shed_mw), len(states))
        assert sum_by(spans.state, spans.share, quantity(spans.shed_mw), len(states)) == approx(expected, abs=1e-6)
    assert evaluator.states < len(state) / 6
