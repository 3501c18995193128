"""The distribution of capacity on outage, by convolution on a grid (Billinton and Allan, Reliability
Evaluation of Power Systems, chapters 2 and 3)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.model.arrays import Floats, Ints
from adequa.model.outages import Outages


def whole_step(sizes_mw: Floats) -> float:
    """The largest step of which every size is a multiple, to a thousandth of a MW; 0 if there is none."""
    thousandths = np.round(sizes_mw * 1000)
    if np.abs(sizes_mw * 1000 - thousandths).max(initial=0) > 1e-6:
        return 0.0
    return float(np.gcd.reduce(thousandths.astype(np.int64), initial=0)) / 1000 or 1.0


@dataclass(frozen=True, eq=False)
class OutageTable:
    """By whole steps of capacity out. The last entry also holds all beyond it."""

    probability: Floats
    # Summed from a step upward, this is how often a year the outage falls from there or above to below it.
    frequency: Floats

    @classmethod
    def of(cls, outages: Outages, lost: Ints, last: int) -> Self:
        """`lost` is each event's steps, which add up over the chains."""
        table, first = np.zeros((2, last + 1)), outages.first_event
        table[0, 0], top = 1, 0
        with_normal = np.append(lost, 0)
        here, there = lost[outages.pair_event], with_normal[outages.pair_other]
        flux = outages.probability[outages.pair_event] * np.where(here > there, outages.rate_out, -outages.rate_in)
        pair_chain = outages.chain[outages.pair_event]
        for chain in np.unique(outages.chain[lost > 0]):
            events = slice(first[chain], first[chain + 1])
            pairs = slice(*np.searchsorted(pair_chain, [chain, chain + 1]))
            steps, place = np.unique(
                np.concatenate([[0], lost[events], here[pairs], there[pairs]]), return_inverse=True
            )
            size = events.stop - events.start + 1
            chance = np.bincount(
                place[:size], np.append(outages.normal[chain], outages.probability[events]), len(steps)
            )
            rate = np.bincount(place[size:], np.append(flux[pairs], -flux[pairs]), len(steps))
            before, grown = table[:, : top + 1], np.zeros((2, top + steps[-1] + 1))
            for step, p, f in zip(steps, chance, rate, strict=True):
                grown[:, step : step + top + 1] += p * before
                grown[1, step : step + top + 1] += f * before[0]
            top = min(grown.shape[1] - 1, last)
            table[:, :top], table[:, top] = grown[:, :top], grown[:, top:].sum(axis=1)
        return cls(*table)
