"""The random streams of `selection/streams.py`, one number at a time."""

import numpy as np

from adequa.model.arrays import Floats, Ints, Words
from adequa.model.compiled import kernel, subroutine

# Adding this moves a stream on by one draw.
STEP = np.uint64(0x9E3779B97F4A7C15)


@subroutine
def mixed(word: np.uint64) -> np.uint64:
    """SplitMix64's output function, whose constants these are."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@subroutine
def stream_of(key: np.uint64, number: int) -> np.uint64:
    return mixed(key ^ mixed(np.uint64(number) * STEP + STEP))


@subroutine
def uniform(stream: np.uint64) -> float:
    """A number in [0, 1), from the top 53 bits of the mixed stream."""
    return np.int64(mixed(stream) >> np.uint64(11)) * 2.0**-53


@subroutine
def choose(chance: Floats, start: int, stop: int, draw: float) -> int:
    """The position at which the chances from `start` on add up to more than the draw."""
    for position in range(start, stop - 1):
        draw -= chance[position]
        if draw < 0.0:
            return position
    return stop - 1


@kernel
def draw_events(
    key: Words, first_event: Ints, chance: Floats, out_chance: Floats, numbers: Ints, draws: Floats, found: Ints
) -> int:
    """Draw every chain's state in each of the samples `numbers`. For each chain that is not normal, `found` receives
    the sample's place and the event, as far as it has room. Returns how many there are, which may be more than fit."""
    count = 0
    for place in range(len(numbers)):
        for chain in range(len(key)):
            draws[chain] = uniform(stream_of(key[chain], numbers[place]))
        for chain in range(len(key)):
            if draws[chain] < out_chance[chain]:
                if count < found.shape[1]:
                    found[0, count] = place
                    found[1, count] = choose(chance, first_event[chain], first_event[chain + 1], draws[chain])
                count += 1
    return count
