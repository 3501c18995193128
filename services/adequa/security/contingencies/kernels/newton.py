"""Newton's method for one AC power flow, with the Jacobian as 2 by 2 blocks on a pattern that never changes.

The unknowns of a bus are the change of its angle and the relative change of its magnitude. A library would order and
allocate the matrix at each step, which costs several times the arithmetic. Reactive limits switch as in
`network/newton.py`, the plain twin.
"""

from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine

_TOLERANCE_PU = 1e-8
# Reactive limits are checked only once the mismatch is below this.
_NEARLY_CONVERGED_PU = 3e-2
_MOST_STEPS = 40
# A bus that has switched this often stays at its reactive limit, so that it cannot cycle.
_MOST_SWITCHES = 5
# A step is scaled down until no angle, in radians, and no relative magnitude changes by more than this.
_LONGEST_STEP = 0.7
# The last factor is used again while the flow is nearly converged and each step cuts the mismatch to this share.
_FAST_ENOUGH = 0.05
# The method has failed once a mismatch reaches the first of these, or a voltage falls to the second.
_DIVERGED_PU = 1e6
_COLLAPSED_PU = 0.1

Block = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class AcFlow(Bundle):
    column_start: Ints  # By node: its entries below the diagonal.
    row: Ints
    # The diagonal, the entries below it, and as many that mirror those. Each is a block, row by row.
    blocks: Floats
    step: Floats  # Nodes by 2.
    # By branch.
    ends: Ints  # Its buses.
    entry: Ints  # Its blocks in the rows of the from-bus and of the to-bus.
    admittance: Floats  # From-from, from-to, to-from and to-to.
    is_out: Flags
    power: Floats  # Into each end.
    # By bus.
    node: Ints
    is_live: Flags
    is_reference: Flags
    generation: Floats
    drawn: Floats  # 3 by buses.
    v_set: Floats
    q_min: Floats
    q_max: Floats
    side: Ints  # 0 for a PV bus; 1 or −1 for a PQ bus at its upper or its lower reactive limit.
    switches: Ints
    voltage: Floats
    magnitude: Floats
    sent: Floats
    output: Floats


@kernel
def solve_flow(flow: AcFlow) -> bool:
    """Solve the power flow in place, starting from the voltages and the PV or PQ types in `flow`. Returns whether it
    converged."""
    last_error = 0.0
    for _ in range(_MOST_STEPS):
        _find_powers(flow)
        error = _find_mismatch(flow)
        has_switched = error < _NEARLY_CONVERGED_PU and _switch_pv_pq(flow)
        if has_switched:
            error = _find_mismatch(flow)
        if error < _TOLERANCE_PU:
            return True
        if not error < _DIVERGED_PU:
            return False
        if has_switched or error > min(_FAST_ENOUGH * last_error, _NEARLY_CONVERGED_PU):
            _build_jacobian(flow)
            _factorise(flow)
        last_error = error
        _substitute(flow)
        if not _advance(flow):
            return False
    return False


@subroutine
def _find_powers(flow: AcFlow) -> None:
    y = flow.admittance
    for bus in range(len(flow.node)):
        flow.sent[bus] = 0j
    for branch in range(len(flow.is_out)):
        start = flow.voltage[flow.ends[branch, 0]]
        end = flow.voltage[flow.ends[branch, 1]]
        at_from = 0j
        at_to = 0j
        if not flow.is_out[branch]:
            at_from = start * (y[branch, 0] * start + y[branch, 1] * end).conjugate()
            at_to = end * (y[branch, 2] * start + y[branch, 3] * end).conjugate()
        flow.power[branch, 0] = at_from
        flow.power[branch, 1] = at_to
        flow.sent[flow.ends[branch, 0]] += at_from
        flow.sent[flow.ends[branch, 1]] += at_to
    for bus in range(len(flow.node)):
        v = flow.magnitude[bus]
        flow.output[bus] = flow.sent[bus] + flow.drawn[0, bus] + v * (flow.drawn[1, bus] + v * flow.drawn[2, bus])


@subroutine
def _find_mismatch(flow: AcFlow) -> float:
    """Write each bus's mismatches into `step`, and return the largest. A PV bus's second equation is on its voltage."""
    error = 0.0
    for bus in range(len(flow.node)):
        active = 0.0
        reactive = 0.0
        if flow.is_live[bus]:
            if not flow.is_reference[bus]:
                active = flow.generation[bus] - flow.output[bus].real
            if flow.side[bus] == 0:
                reactive = flow.v_set[bus] / flow.magnitude[bus] - 1.0
            else:
                reactive = (flow.q_max[bus] if flow.side[bus] > 0 else flow.q_min[bus]) - flow.output[bus].imag
        flow.step[flow.node[bus], 0] = active
        flow.step[flow.node[bus], 1] = reactive
        size = abs(active) + abs(reactive)
        if not size < _DIVERGED_PU:
            return _DIVERGED_PU
        error = max(error, size)
    return error


@subroutine
def _switch_pv_pq(flow: AcFlow) -> bool:
    has_switched = False
    for bus in range(len(flow.node)):
        if not (flow.is_live[bus] and flow.q_min[bus] < flow.q_max[bus]):
            continue
        side = flow.side[bus]
        if side == 0:
            if flow.output[bus].imag > flow.q_max[bus] + _TOLERANCE_PU:
                side = 1
            elif flow.output[bus].imag < flow.q_min[bus] - _TOLERANCE_PU:
                side = -1
        elif side * (flow.magnitude[bus] - flow.v_set[bus]) > _TOLERANCE_PU and flow.switches[bus] < _MOST_SWITCHES:
            side = 0
        if side != flow.side[bus]:
            flow.side[bus] = side
            flow.switches[bus] += 1
            has_switched = True
    return has_switched


@subroutine
def _add_derivatives(flow: AcFlow, entry: int, bus: int, by_angle: complex, by_magnitude: complex) -> None:
    if flow.is_live[bus] and not flow.is_reference[bus]:
        flow.blocks[entry, 0] += by_angle.real
        flow.blocks[entry, 1] += by_magnitude.real
    if flow.is_live[bus] and flow.side[bus] != 0:
        flow.blocks[entry, 2] += by_angle.imag
        flow.blocks[entry, 3] += by_magnitude.imag


@subroutine
def _build_jacobian(flow: AcFlow) -> None:
    for entry in range(len(flow.blocks)):
        _put(flow.blocks, entry, (0.0, 0.0, 0.0, 0.0))
    for branch in range(len(flow.is_out)):
        for end in range(0 if flow.is_out[branch] else 2):
            bus = flow.ends[branch, end]
            current = flow.admittance[branch, 1 + end] * flow.voltage[flow.ends[branch, 1 - end]]
            coupling = flow.voltage[bus] * current.conjugate()
            _add_derivatives(flow, flow.entry[branch, end], bus, -1j * coupling, coupling)
            _add_derivatives(flow, flow.node[bus], bus, 1j * coupling, 2.0 * flow.power[branch, end] - coupling)
    for bus in range(len(flow.node)):
        v = flow.magnitude[bus]
        _add_derivatives(flow, flow.node[bus], bus, 0j, v * (flow.drawn[1, bus] + 2.0 * v * flow.drawn[2, bus]))
        if flow.is_reference[bus] or not flow.is_live[bus]:
            flow.blocks[flow.node[bus], 0] = 1.0
        if flow.side[bus] == 0 or not flow.is_live[bus]:
            flow.blocks[flow.node[bus], 3] = 1.0


@subroutine
def _get(blocks: Floats, entry: int) -> Block:
    return blocks[entry, 0], blocks[entry, 1], blocks[entry, 2], blocks[entry, 3]


@subroutine
def _put(blocks: Floats, entry: int, block: Block) -> None:
    blocks[entry, 0] = block[0]
    blocks[entry, 1] = block[1]
    blocks[entry, 2] = block[2]
    blocks[entry, 3] = block[3]


@subroutine
def _product(a: Block, b: Block) -> Block:
    return a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2], a[2] * b[1] + a[3] * b[3]


@subroutine
def _subtract_product(blocks: Floats, entry: int, left: int, right: int) -> None:
    change = _product(_get(blocks, left), _get(blocks, right))
    own = _get(blocks, entry)
    _put(blocks, entry, (own[0] - change[0], own[1] - change[1], own[2] - change[2], own[3] - change[3]))


@subroutine
def _factorise(flow: AcFlow) -> None:
    """Factorise the Jacobian in place, as block L U. The diagonal blocks become the pivots' inverses, and U has
    identities on its diagonal."""
    blocks = flow.blocks
    lower = len(flow.node)
    upper = lower + len(flow.row)
    for node in range(lower):
        pivot = _get(blocks, node)
        scale = 1.0 / (pivot[0] * pivot[3] - pivot[1] * pivot[2])
        inverse = pivot[3] * scale, -pivot[1] * scale, -pivot[2] * scale, pivot[0] * scale
        _put(blocks, node, inverse)
        stop = flow.column_start[node + 1]
        for entry in range(flow.column_start[node], stop):
            _put(blocks, upper + entry, _product(inverse, _get(blocks, upper + entry)))
        for entry in range(flow.column_start[node], stop):
            _subtract_product(blocks, flow.row[entry], lower + entry, upper + entry)
            target = flow.column_start[flow.row[entry]]
            for later in range(entry + 1, stop):
                while flow.row[target] != flow.row[later]:
                    target += 1
                _subtract_product(blocks, lower + target, lower + later, upper + entry)
                _subtract_product(blocks, upper + target, lower + entry, upper + later)


@subroutine
def _subtract_from_step(flow: AcFlow, node: int, entry: int, known: int) -> None:
    block = _get(flow.blocks, entry)
    angle = flow.step[known, 0]
    magnitude = flow.step[known, 1]
    flow.step[node, 0] -= block[0] * angle + block[1] * magnitude
    flow.step[node, 1] -= block[2] * angle + block[3] * magnitude


@subroutine
def _substitute(flow: AcFlow) -> None:
    lower = len(flow.node)
    upper = lower + len(flow.row)
    for node in range(lower):
        scaled = _product(_get(flow.blocks, node), (flow.step[node, 0], 0.0, flow.step[node, 1], 0.0))
        flow.step[node, 0] = scaled[0]
        flow.step[node, 1] = scaled[2]
        for entry in range(flow.column_start[node], flow.column_start[node + 1]):
            _subtract_from_step(flow, flow.row[entry], lower + entry, node)
    for node in range(lower - 1, -1, -1):
        for entry in range(flow.column_start[node], flow.column_start[node + 1]):
            _subtract_from_step(flow, node, upper + entry, flow.row[entry])


@subroutine
def _advance(flow: AcFlow) -> bool:
    """Apply the Newton step to the voltages. Returns False once one has collapsed.

    A voltage is rotated by the angle a through the factor (1 + j a/2) / (1 − j a/2), the Cayley transform. That has a
    modulus of exactly 1 and agrees with exp(j a) to second order, with no sine or cosine to compute.
    """
    longest = _LONGEST_STEP
    for node in range(len(flow.node)):
        longest = max(longest, max(abs(flow.step[node, 0]), abs(flow.step[node, 1])))
    length = _LONGEST_STEP / longest
    for bus in range(len(flow.node)):
        half = 0.5 * length * flow.step[flow.node[bus], 0]
        growth = 1.0 + length * flow.step[flow.node[bus], 1]
        flow.voltage[bus] *= complex(1.0 - half * half, 2.0 * half) * (growth / (1.0 + half * half))
        flow.magnitude[bus] *= growth
        if not flow.magnitude[bus] > _COLLAPSED_PU:
            return False
    return True
