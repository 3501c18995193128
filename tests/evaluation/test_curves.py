import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from adequa.evaluation.curves import trace
from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.evaluator import Traits
from adequa.evaluation.shedding import Rule
from adequa.indices.values import summing
from adequa.model.loss_rule import LossRule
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
    for quantity in (lambda shed_mw: shed_mw, LossRule.of(case).places_losing):
        expected = summing(state, levels.share[level], len(states)) @ quantity(sparse.csr_array(every.shed_mw))
        found = summing(spans.state, spans.share, len(states)) @ quantity(spans.shed_mw)
        assert found.toarray() == approx(expected.toarray(), abs=1e-6)
    assert evaluator.states < len(state) / 6
