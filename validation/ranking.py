"""How the two linearised rankings agree with the full power flow's, on RTS-79."""

from typing import NamedTuple

from scipy.stats import spearmanr

import adequa
from adequa.model.case import Case
from benchmarks.harness import print_table

METHODS = ("index-linearisation", "state-linearisation")


class Agreement(NamedTuple):
    top_ten: int
    correlation: float


def agreement(case: Case, method: str, index: str) -> Agreement:
    """Over the branch outages that do not island."""
    true, found = (
        [
            one.id
            for one in adequa.rank(case, method=way, index=index).outages
            if one.id in case.branches.position and not one.islands
        ]
        for way in ("power-flow", method)
    )
    correlation = spearmanr(range(len(true)), [found.index(name) for name in true]).statistic
    return Agreement(len({*true[:10]} & {*found[:10]}), correlation)


def main() -> None:
    case = adequa.load_case("rts79")
    rows = (
        [index, *("{} of 10, {:.2f}".format(*agreement(case, method, index)) for method in METHODS)]
        for index in ("current", "voltage", "both")
    )
    print_table("Top-ten overlap and rank correlation", ["Index", "Index linearisation", "State linearisation"], rows)


if __name__ == "__main__":
    main()
