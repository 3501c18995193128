"""The tie-break: among an LP's optima, the one with the least Σ shed² / load.

The optima are the points that move only the tied variables, whose reduced cost is 0. The method is Benders
decomposition (Numerische Mathematik 4, 1962). The master problem, in `least_squares.py`, proposes the fairest shedding
of the tied loads that meets the cuts so far. The LP then looks for a dispatch that delivers that proposal. Where there
is none, its proof of infeasibility gives the next cut.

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
_MOST_RELAXATIONS = 200
_MOST_RELAXATION_MW = 1e-4


@dataclass(frozen=True, eq=False)
class Sharing(Bundle):
    cuts: BendersCuts
    column: Ints  # By tied load.
    cheapest_mw: Floats  # What each sheds in the LP's own optimum, which every cut must allow.
    cheapest_x: Floats  # That optimum, by column.
    proof_rows: Flags  # Cuts by the LP's rows: whether the row is part of the proof that gave the cut.
    # One number: how far a load may shed more or less than is proposed. Where a hundred rows bind, chasing the last
    # 0.0001 MW takes pivots so small that they spoil the basis.
    leeway_mw: Floats


@kernel
def share_fairly(reduced: Reduced, sharing: Sharing, first_load: int) -> int:
    """Move from an optimal basis to the fairest optimum. Returns OPTIMAL or FAILED. The LP's bounds and reduced costs
    are overwritten."""
    lp = reduced.lp
    cuts = sharing.cuts
    columns = lp.matrix.shape[1]
    for row in range(lp.counts[ROWS]):
        reduced.rows.binds[row] = abs(lp.reduced_cost[columns + row]) > TIE
    if not _has_alternative_optima(lp, first_load):
        return OPTIMAL
    copy_into(sharing.cheapest_x, lp.x[:columns])
    loads = _restrict_to_optimal_face(lp, sharing, first_load)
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
            proposal = cuts.shed_mw[load] - cuts.load_mw[load]
            lp.lower[column] = max(proposal - sharing.leeway_mw[0], -cuts.load_mw[load])
            lp.upper[column] = min(proposal + sharing.leeway_mw[0], 0.0)
            lp.x[column] = min(max(sharing.cheapest_x[column], lp.lower[column]), lp.upper[column])
        basis.update_basics(lp)
        status = _deliver_or_cut(reduced, sharing, count, loads)
        if status != INFEASIBLE:
            _mark_binding_rows(reduced, sharing, count)
            return status
        for row in range(sharing.proof_rows.shape[1]):
            sharing.proof_rows[count, row] = row < lp.counts[ROWS] and abs(lp.tableau_row[columns + row]) > TIE
    return FAILED


@subroutine
def _is_the_cheapest(sharing: Sharing, loads: int) -> bool:
    """Whether the proposal is the LP's own optimum, whose dispatch is known."""
    apart_mw = 0.0
    for load in range(loads):
        apart_mw = max(apart_mw, abs(sharing.cuts.shed_mw[load] - sharing.cheapest_mw[load]))
    return apart_mw < _SAME_MW + sharing.leeway_mw[0]


@subroutine
def _mark_binding_rows(reduced: Reduced, sharing: Sharing, cuts: int) -> None:
    for cut in range(cuts):
        if sharing.cuts.multiplier[cut] > 0.0:
            for row in range(reduced.lp.counts[ROWS]):
                reduced.rows.binds[row] |= sharing.proof_rows[cut, row]


@subroutine
def _is_tied(lp: Lp, variable: int) -> bool:
    return abs(lp.reduced_cost[variable]) <= TIE and lp.lower[variable] < lp.upper[variable]


@subroutine
def _has_alternative_optima(lp: Lp, first_load: int) -> bool:
    """Whether some tied nonbasic variable can change some load's shedding. One pseudo-random combination of the basic
    loads' tableau rows tests them all at once."""
    columns = lp.matrix.shape[1]
    mixture = lp.by_row[0, : lp.counts[ROWS]]
    fill(mixture, 0.0)
    for place in range(len(mixture)):
        variable = lp.basic[place]
        if first_load <= variable < columns and lp.lower[variable] < 0.0:
            basis.add_multiple(mixture, lp.perturbation_weight[variable], lp.inverse[place])
    basis.combine_rows(lp, mixture, columns, lp.tableau_row)
    for variable in range(basis.variable_count(lp)):
        if _is_tied(lp, variable) and not lp.is_basic[variable]:
            is_load = first_load <= variable < columns and lp.lower[variable] < 0.0
            if is_load or abs(lp.tableau_row[variable]) > TIE:
                return True
    return False


@subroutine
def _restrict_to_optimal_face(lp: Lp, sharing: Sharing, first_load: int) -> int:
    """Fix each nonbasic variable that is not tied, and list the tied loads. Returns their count."""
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
    """Look for a dispatch that delivers the proposal. Returns OPTIMAL if there is one, INFEASIBLE once the next cut has
    been written, or FAILED.

    A proof that would also cut off the LP's own optimum comes from rounding. One of its bounds is then relaxed, the
    tolerance is raised, and the search goes on.
    """
    lp = reduced.lp
    for _ in range(_MOST_RELAXATIONS):
        status = find_any_dispatch(reduced, lp.matrix.shape[1], False)
        if status != INFEASIBLE:
            return status
        leaving = lp.basic[lp.counts[LEAVING]]
        violation = simplex.bound_violation(lp, leaving)
        sign = 1.0 if violation > 0.0 else -1.0
        unrelieved_mw = abs(violation)
        for candidate in range(simplex.list_candidates(lp, sign)):
            unrelieved_mw -= lp.relief[candidate]
        if _write_cut(lp, sharing, cut, loads, sign, unrelieved_mw):
            return INFEASIBLE
        lp.tolerance_mw[0] = min(4 * lp.tolerance_mw[0], _MOST_RELAXATION_MW)
        if _relax_a_bound(lp, sign, unrelieved_mw) > _MOST_RELAXATION_MW:
            return FAILED
    return FAILED


@subroutine
def _relax_a_bound(lp: Lp, sign: float, unrelieved_mw: float) -> float:
    """Widen the bound that has most effect on the leaving variable. Returns by how much."""
    strongest = 0
    for variable in range(basis.variable_count(lp)):
        if abs(lp.tableau_row[variable]) > abs(lp.tableau_row[strongest]):
            strongest = variable
    relaxation_mw = (2 * unrelieved_mw + basis.PRIMAL_TOLERANCE) / abs(lp.tableau_row[strongest])
    if sign * lp.tableau_row[strongest] > 0.0:
        lp.upper[strongest] += relaxation_mw
    else:
        lp.lower[strongest] -= relaxation_mw
    return relaxation_mw


@subroutine
def _write_cut(lp: Lp, sharing: Sharing, cut: int, loads: int, sign: float, unrelieved_mw: float) -> bool:
    """Write the feasibility cut that the tableau row proves: the tied loads must make up the part of the violation that
    all other variables together cannot relieve. Returns False if the proposal already meets that cut."""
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
    proposed_mw = basis.dot(coefficients, cuts.shed_mw)
    cuts.least_mw[cut] = min(proposed_mw + unrelieved_mw / largest, basis.dot(coefficients, sharing.cheapest_mw))
    cuts.multiplier[cut] = 0.0
    return cuts.least_mw[cut] > proposed_mw + 1e-8
