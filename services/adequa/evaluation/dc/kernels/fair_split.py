"""The tie-break: among an LP's optima, the one with the least Σ shed² / load.

The optima are the points that move only the variables whose reduced cost is 0. The tied loads are given the fairest
shedding that meets the cuts so far, and the LP looks for a dispatch that delivers it. Where there is none, its proof
of that is the next cut (Benders, Numerische Mathematik 4, 1962).

A load's variable is what it injects: from −load, when it is served, up to 0.
"""

from dataclasses import dataclass

from adequa.evaluation.dc.kernels import basis, simplex
from adequa.evaluation.dc.kernels.basis import LEAVING, ROWS, Lp
from adequa.evaluation.dc.kernels.least_squares import BendersCuts, find_least_squares
from adequa.evaluation.dc.kernels.reduced import find_any_dispatch, find_violations
from adequa.evaluation.dc.kernels.rows import Reduced
from adequa.evaluation.dc.kernels.simplex import FAILED, INFEASIBLE, OPTIMAL
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.network.kernels.topology import copy_into, fill

# A reduced cost below this is a tie.
TIE = 1e-7
_SAME_MW = 2e-6
_MOST_ROUNDINGS = 200
_MOST_GIVEN_WAY_MW = 1e-4


@dataclass(frozen=True, eq=False)
class Sharing(Bundle):
    cuts: BendersCuts
    column: Ints  # By tied load.
    cheapest_mw: Floats  # What each sheds in the LP's own optimum, which every cut must allow.
    cheapest_x: Floats  # That optimum, by column.
    rests_on: Flags  # Cuts by the LP's rows: those that prove it.
    # One number: how far a load may shed more or less than its offer. Where a hundred rows bind, chasing the last
    # 0.0001 MW takes pivots so small that they spoil the basis.
    leeway_mw: Floats


@kernel
def share_fairly(reduced: Reduced, sharing: Sharing, first_load: int) -> int:
    """From an optimal basis. The LP's bounds and prices are used up."""
    lp = reduced.lp
    cuts = sharing.cuts
    columns = lp.matrix.shape[1]
    for row in range(lp.counts[ROWS]):
        reduced.rows.binds[row] = abs(lp.reduced_cost[columns + row]) > TIE
    if not _has_a_choice(lp, first_load):
        return OPTIMAL
    copy_into(sharing.cheapest_x, lp.x[:columns])
    loads = _keep_to_the_optima(lp, sharing, first_load)
    for count in range(len(cuts.least_mw)):
        if not find_least_squares(cuts, count, loads):
            return FAILED
        if _is_the_cheapest(sharing, loads):
            copy_into(lp.x, sharing.cheapest_x)
            find_violations(reduced.topology, reduced.rows, lp.x, 0)
            _mark_binding_rows(reduced, sharing, count)
            return OPTIMAL
        for load in range(loads):
            column = sharing.column[load]
            offer = cuts.shed_mw[load] - cuts.load_mw[load]
            lp.lower[column] = max(offer - sharing.leeway_mw[0], -cuts.load_mw[load])
            lp.upper[column] = min(offer + sharing.leeway_mw[0], 0.0)
            lp.x[column] = min(max(sharing.cheapest_x[column], lp.lower[column]), lp.upper[column])
        basis.update_basics(lp)
        status = _deliver_or_cut(reduced, sharing, count, loads)
        if status != INFEASIBLE:
            _mark_binding_rows(reduced, sharing, count)
            return status
        for row in range(sharing.rests_on.shape[1]):
            sharing.rests_on[count, row] = row < lp.counts[ROWS] and abs(lp.tableau_row[columns + row]) > TIE
    return FAILED


@subroutine
def _is_the_cheapest(sharing: Sharing, loads: int) -> bool:
    """Whether the offer is the LP's own optimum, whose dispatch is known."""
    apart_mw = 0.0
    for load in range(loads):
        apart_mw = max(apart_mw, abs(sharing.cuts.shed_mw[load] - sharing.cheapest_mw[load]))
    return apart_mw < _SAME_MW + sharing.leeway_mw[0]


@subroutine
def _mark_binding_rows(reduced: Reduced, sharing: Sharing, cuts: int) -> None:
    for cut in range(cuts):
        if sharing.cuts.multiplier[cut] > 0.0:
            for row in range(reduced.lp.counts[ROWS]):
                reduced.rows.binds[row] |= sharing.rests_on[cut, row]


@subroutine
def _is_tied(lp: Lp, variable: int) -> bool:
    return abs(lp.reduced_cost[variable]) <= TIE and lp.lower[variable] < lp.upper[variable]


@subroutine
def _has_a_choice(lp: Lp, first_load: int) -> bool:
    """Whether some tied variable can change some load's shedding. One arbitrary mixture of the loads tells that."""
    columns = lp.matrix.shape[1]
    mixture = lp.by_row[0, : lp.counts[ROWS]]
    fill(mixture, 0.0)
    for place in range(len(mixture)):
        variable = lp.basic[place]
        if first_load <= variable < columns and lp.lower[variable] < 0.0:
            basis.add_multiple(mixture, lp.unwillingness[variable], lp.inverse[place])
    basis.combine_rows(lp, mixture, columns, lp.tableau_row)
    for variable in range(basis.variable_count(lp)):
        if _is_tied(lp, variable) and not lp.is_basic[variable]:
            is_load = first_load <= variable < columns and lp.lower[variable] < 0.0
            if is_load or abs(lp.tableau_row[variable]) > TIE:
                return True
    return False


@subroutine
def _keep_to_the_optima(lp: Lp, sharing: Sharing, first_load: int) -> int:
    """Fix what is not tied where it is, and list the loads that are. Returns their count."""
    loads = 0
    for variable in range(basis.variable_count(lp)):
        if not _is_tied(lp, variable):
            if not lp.is_basic[variable]:
                lp.lower[variable] = lp.upper[variable] = lp.x[variable]
        elif first_load <= variable < lp.matrix.shape[1] and lp.lower[variable] < 0.0:
            sharing.column[loads] = variable
            sharing.cuts.load_mw[loads] = -lp.lower[variable]
            sharing.cheapest_mw[loads] = min(max(lp.x[variable] - lp.lower[variable], 0.0), -lp.lower[variable])
            loads += 1
    return loads


@subroutine
def _deliver_or_cut(reduced: Reduced, sharing: Sharing, cut: int, loads: int) -> int:
    """INFEASIBLE once the next cut has been written. A proof that holds against the LP's own optimum too shows only
    rounding, so a bound that it rests on gives way, and the tolerance grows."""
    lp = reduced.lp
    for _ in range(_MOST_ROUNDINGS):
        status = find_any_dispatch(reduced, lp.matrix.shape[1], False)
        if status != INFEASIBLE:
            return status
        leaving = lp.basic[lp.counts[LEAVING]]
        violation = simplex.excess(lp, leaving)
        sign = 1.0 if violation > 0.0 else -1.0
        unrelieved_mw = abs(violation)
        for candidate in range(simplex.list_candidates(lp, sign)):
            unrelieved_mw -= lp.relief[candidate]
        if _write_cut(lp, sharing, cut, loads, sign, unrelieved_mw):
            return INFEASIBLE
        lp.tolerance_mw[0] = min(4 * lp.tolerance_mw[0], _MOST_GIVEN_WAY_MW)
        if _give_way(lp, sign, unrelieved_mw) > _MOST_GIVEN_WAY_MW:
            return FAILED
    return FAILED


@subroutine
def _give_way(lp: Lp, sign: float, unrelieved_mw: float) -> float:
    """Widen the bound that has most effect on the leaving variable. Returns by how much."""
    strongest = 0
    for variable in range(basis.variable_count(lp)):
        if abs(lp.tableau_row[variable]) > abs(lp.tableau_row[strongest]):
            strongest = variable
    given_mw = (2 * unrelieved_mw + basis.PRIMAL_TOLERANCE) / abs(lp.tableau_row[strongest])
    if sign * lp.tableau_row[strongest] > 0.0:
        lp.upper[strongest] += given_mw
    else:
        lp.lower[strongest] -= given_mw
    return given_mw


@subroutine
def _write_cut(lp: Lp, sharing: Sharing, cut: int, loads: int, sign: float, unrelieved_mw: float) -> bool:
    """The tied loads must make up what all else together cannot relieve. False if that asks nothing new of them."""
    cuts = sharing.cuts
    coefficients = cuts.coefficients[cut, :loads]
    largest = 0.0
    for load in range(loads):
        column = sharing.column[load]
        effect = sign * lp.tableau_row[column]
        # The proof has used up the leeway, which the cut must ask for as well.
        utmost = lp.upper[column] if effect > 0.0 else lp.lower[column]
        unrelieved_mw += effect * (utmost + cuts.load_mw[load] - cuts.shed_mw[load])
        coefficients[load] = effect if abs(effect) > 1e-11 else 0.0
        largest = max(largest, abs(effect))
    if largest < TIE:
        return False
    for load in range(loads):
        coefficients[load] /= largest
    offered_mw = basis.dot(coefficients, cuts.shed_mw)
    cuts.least_mw[cut] = min(offered_mw + unrelieved_mw / largest, basis.dot(coefficients, sharing.cheapest_mw))
    cuts.multiplier[cut] = 0.0
    return cuts.least_mw[cut] > offered_mw + 1e-8
