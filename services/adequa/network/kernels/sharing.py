"""How the units of each island share its balance, by their participation factors."""

from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel

# The rows of `Sharing.by_island`. The caller sets the first three: the least and the most that the island's running
# units can give, and what is wanted of them. LEVEL is the s at which a unit gives origin + factor · s.
LEAST, MOST, WANTED, LEVEL, LOW, HIGH, OUTPUT, SLOPE = range(8)
SHARING_ROWS = 8
BALANCED_MW = 1e-7
_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Sharing(Bundle):
    """A terminal is where a unit meets a node. A unit in a zone of an equivalent has several, each with its weight."""

    # By terminal.
    node: Ints
    unit: Ints
    weight: Floats
    origin_mw: Floats
    factor: Floats
    least_mw: Floats
    most_mw: Floats
    mw: Floats  # The injection that is found.
    is_out: Flags  # By unit.
    levels: Floats  # The lowest, the usual and the highest.
    by_island: Floats


@kernel
def share_among_units(sharing: Sharing, island: Ints, islands: int) -> None:
    """Takes Newton steps on each island's level, and bisects where one leaves the bracket. `island` is by node."""
    table = sharing.by_island
    for own in range(islands):
        table[LOW, own] = sharing.levels[0]
        table[LEVEL, own] = sharing.levels[1]
        table[HIGH, own] = sharing.levels[2]
        if table[WANTED, own] >= table[MOST, own]:
            table[WANTED, own] = table[MOST, own]
            table[LEVEL, own] = sharing.levels[2]
        elif table[WANTED, own] <= table[LEAST, own]:
            table[WANTED, own] = table[LEAST, own]
            table[LEVEL, own] = sharing.levels[0]
    for _ in range(_MOST_STEPS):
        for own in range(islands):
            table[OUTPUT, own] = 0.0
            table[SLOPE, own] = 0.0
        for terminal in range(len(sharing.unit)):
            own = island[sharing.node[terminal]]
            weight = 0.0 if sharing.is_out[sharing.unit[terminal]] else sharing.weight[terminal]
            asked_mw = sharing.origin_mw[terminal] + sharing.factor[terminal] * table[LEVEL, own]
            mw = min(max(asked_mw, sharing.least_mw[terminal]), sharing.most_mw[terminal])
            sharing.mw[terminal] = weight * mw
            table[OUTPUT, own] += weight * mw
            if mw == asked_mw:
                table[SLOPE, own] += weight * sharing.factor[terminal]
        is_balanced = True
        for own in range(islands):
            gap_mw = table[WANTED, own] - table[OUTPUT, own]
            if abs(gap_mw) > BALANCED_MW:
                is_balanced = False
                table[LOW if gap_mw > 0.0 else HIGH, own] = table[LEVEL, own]
                level = table[LEVEL, own] + gap_mw / table[SLOPE, own]
                is_inside = table[LOW, own] < level < table[HIGH, own]
                table[LEVEL, own] = level if is_inside else (table[LOW, own] + table[HIGH, own]) / 2
        if is_balanced:
            return
