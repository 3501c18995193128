"""Newton's method on the quadratized power flow (F. Yang, A Comprehensive Approach for Bulk Power System
Reliability Assessment, Georgia Tech, 2007, section 3.3), for a batch of states.

A bus has its voltage V in rectangular coordinates, and three more states that keep every equation
at second order: w and v, the squared and the plain magnitude, and the admittance c of all that it holds.

    Y V − conj(c) V = 0                       current balance
    w = Re(V)² + Im(V)²,   v² = w
    c w = generation − (S_power + S_current v + S_impedance w)
    w = set point², in place of the reactive part, while the bus's units are within their limits

The further states touch one bus each, so they are eliminated from each step, which leaves two
unknowns a bus: the step is ΔV = V (α + jβ). A reference bus has β = 0, and in its place its island's
slack generation, which the buses take in given shares.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.network import ac
from adequa.network.ac import Phasors

TOLERANCE_PU = 1e-8
# Up to here, a batch of dense solves is faster than a sparse factorisation for each state.
_DENSE_BUSES = 60
# Reactive limits are looked at once the mismatch is this small.
_NEARLY_PU = 3e-2
# A bus that has gone to and from a reactive limit this often stays at the limit.
_MOST_SWITCHES = 5
_LONGEST_STEP = 0.7

Step = Callable[[Phasors], tuple[Phasors, Floats]]


@dataclass(frozen=True, eq=False)
class Schedule:
    """What is given, states by buses and per unit. A bus with no reference is de-energised, and its
    branches must be out."""

    branch_out: Flags
    reference: Ints  # The reference bus of each bus's island, or −1.
    generation: Floats
    slack_share: Floats
    drawn: Phasors  # As from `ac.drawn_pu`.
    v_set: Floats  # Held while the reactive output is within its range, if that has any width.
    q_min: Floats
    q_max: Floats

    def take(self, rows: Ints | Flags) -> Self:
        return type(self)(**{name: part[rows] for name, part in vars(self).items()})

    def demand(self, magnitude: Floats) -> Phasors:
        return self.drawn[:, 0] + magnitude * (self.drawn[:, 1] + magnitude * self.drawn[:, 2])


@dataclass(frozen=True, eq=False)
class Flow:
    converged: Flags
    voltage: Phasors  # 0 where de-energised.
    output: Phasors  # Each bus's generation.
    holds_voltage: Flags
    iterations: Ints


def solve(
    case: Case, schedule: Schedule, start: Phasors, most_steps: int = 40, tolerance: float = TOLERANCE_PU
) -> Flow:
    count = len(start)
    flow = Flow(np.zeros(count, bool), 0j * start, 0j * start, np.zeros(start.shape, bool), np.zeros(count, np.int64))
    rows = np.arange(count)
    regulates = schedule.q_min < schedule.q_max
    voltage = np.where(regulates, schedule.v_set * np.exp(1j * np.angle(start)), start)
    # 0 while a bus holds its voltage, and else the side of the reactive limit that it is at.
    side = np.where(regulates, 0, 1)
    switches = np.where(regulates, 0, _MOST_SWITCHES)
    generation = schedule.generation
    admittance = None
    for step in while_wanted(range(most_steps + 1)):
        v = np.abs(voltage)
        live = schedule.reference >= 0
        sent = ac.at_buses(case, *ac.branch_powers(case, voltage, schedule.branch_out))
        output = sent + schedule.demand(v)
        error = np.abs(_mismatch(schedule, generation, side, output, v)).max(axis=1)
        new_side = np.where(error[:, None] < _NEARLY_PU, _sides(schedule, side, switches, output.imag, v), side)
        switches = switches + (new_side != side)
        side = new_side
        mismatch = _mismatch(schedule, generation, side, output, v)
        error = np.abs(mismatch).max(axis=1)
        done = error < tolerance
        flow.converged[rows] = done
        flow.iterations[rows] = step
        flow.holds_voltage[rows] = (side == 0) & live
        flow.voltage[rows] = voltage * live
        flow.output[rows] = output * live
        going = ~done & (error < 1e6) & (v.min(axis=1) > 0.1)
        if step == most_steps or not going.any():
            break
        if admittance is None:
            admittance = (sent + np.where(side == 0, mismatch.real, mismatch)) / v**2
        schedule = schedule.take(going)
        rows, voltage, v, sent, side, switches, generation, admittance, mismatch = (
            part[going] for part in (rows, voltage, v, sent, side, switches, generation, admittance, mismatch)
        )
        change, slack = linearised(case, schedule, voltage, admittance, side == 0)(mismatch)
        length = np.minimum(1, _LONGEST_STEP / np.maximum(np.abs(change).max(axis=1, keepdims=True), 1e-12))
        change = change * length
        generation = generation + slack * length
        # The current balance gives the step in c, since it is linear in that.
        moved = ac.at_buses(case, *ac.branch_currents(case, voltage * change, schedule.branch_out))
        admittance = (sent + voltage * moved.conj()) / v**2 - admittance * change.conj()
        voltage = voltage * (1 + change)
    return flow


def _mismatch(schedule: Schedule, generation: Floats, side: Ints, output: Phasors, v: Floats) -> Phasors:
    reactive = np.where(side > 0, schedule.q_max, schedule.q_min) - output.imag
    return (generation - output.real + 1j * np.where(side == 0, schedule.v_set**2 - v**2, reactive)) * (
        schedule.reference >= 0
    )


def _sides(schedule: Schedule, side: Ints, switches: Ints, q: Floats, v: Floats) -> Ints:
    """A bus leaves its set point when it runs out of range, and returns when its voltage passes it."""
    beyond = (q > schedule.q_max + TOLERANCE_PU).astype(int) - (q < schedule.q_min - TOLERANCE_PU)
    returns = (side * (v - schedule.v_set) > TOLERANCE_PU) & (switches < _MOST_SWITCHES)
    return np.where(side == 0, beyond, np.where(returns, 0, side))


def linearised(case: Case, schedule: Schedule, voltage: Phasors, admittance: Phasors, holds_voltage: Flags) -> Step:
    """The Jacobian, as a function from mismatches to α + jβ and the slack generation at each bus. For a
    single state it is factorised once, and takes any number of mismatches."""
    buses = len(case.buses)
    y = ac.admittances(case)
    own = np.arange(buses)
    f = case.from_bus
    t = case.to_bus
    live = schedule.reference >= 0
    is_reference = schedule.reference == own
    w = np.abs(voltage) ** 2
    row = np.concatenate([f, f, t, t])
    column = np.concatenate([f, t, f, t])
    coupling = np.concatenate([y.from_from, y.from_to, y.to_from, y.to_to]) * np.tile(~schedule.branch_out, 4)
    coupling = voltage[:, row] * (coupling * voltage[:, column]).conj()
    held = admittance * w
    stiffness = np.sqrt(w) * schedule.drawn[:, 1] + 2 * w * schedule.drawn[:, 2]
    row = np.append(row, own)
    column = np.append(column, own)
    by_alpha = np.hstack([coupling, held + stiffness]) * live[:, row]
    by_beta = 1j * np.hstack([-coupling, held]) * (live[:, row] & ~is_reference[:, column])
    balances = ~holds_voltage[:, row]
    blocks: list[tuple[Ints, Ints, Floats]] = [
        (row, column, by_beta.real),
        (row, buses + column, by_alpha.real),
        (buses + row, column, by_beta.imag * balances),
        (buses + row, buses + column, by_alpha.imag * balances),
        (buses + own, buses + own, np.where(live, 2 * w * holds_voltage, 1)),
        (own, np.where(live, schedule.reference, own), np.where(live, -schedule.slack_share, 1)),
    ]
    rows, columns, values = (
        np.hstack([np.broadcast_to(block[part], block[2].shape) for block in blocks]) for part in range(3)
    )
    inverse = _inverse(rows, columns, values, 2 * buses)

    def step(mismatch: Phasors) -> tuple[Phasors, Floats]:
        beta, alpha = np.hsplit(inverse(np.hstack([mismatch.real, mismatch.imag])), 2)
        slack = np.take_along_axis(beta, np.broadcast_to(schedule.reference, beta.shape), axis=1)
        return alpha + 1j * beta * ~is_reference, slack * schedule.slack_share

    return step


def _inverse(rows: Ints, columns: Ints, values: Floats, size: int) -> Callable[[Floats], Floats]:
    """Each state's matrix from its entries, solved for that state's row. A singular one gives NaN."""
    count = len(values)

    def factorised(state: int) -> Callable[[Floats], Floats]:
        kept = values[state] != 0
        matrix = sparse.csc_array((values[state, kept], (rows[state, kept], columns[state, kept])), shape=(size, size))
        try:
            lu = splu(matrix)
        except RuntimeError:
            return lambda right: right * np.nan
        return lambda right: lu.solve(right.T).T

    def one_by_one(right: Floats) -> Floats:
        return np.array([factorised(state)(right[state]) for state in range(count)])

    def together(right: Floats) -> Floats:
        cell = (np.arange(count)[:, None] * size + rows) * size + columns
        matrices = np.bincount(cell.ravel(), values.ravel(), count * size**2).reshape(count, size, size)
        try:
            return np.linalg.solve(matrices, right[:, :, None])[:, :, 0]
        except np.linalg.LinAlgError:
            return one_by_one(right)

    return factorised(0) if count == 1 else together if size <= 2 * _DENSE_BUSES else one_by_one
