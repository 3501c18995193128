"""Slow, direct methods that share no code with the engine."""

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import linprog, minimize


def dc_shedding(case, available, branch_out, demand_mw, cost):
    """By load. Angles are the only network variables, and the QP keeps the LP's cost by a constraint."""
    bus = case.buses.position
    buses, units, loads = len(case.buses), len(case.generators), len(case.loads)
    live = np.flatnonzero(~branch_out)
    width = units + loads + buses
    balance, wanted = np.zeros((buses, width)), np.zeros(buses)
    for index, name in enumerate(case.generators.bus):
        balance[bus[name], index] = 1
    for index, name in enumerate(case.loads.bus):
        balance[bus[name], units + index] = np.sign(demand_mw[index])
        wanted[bus[name]] += demand_mw[index]
    rows = [np.eye(units + loads, width), -np.eye(units + loads, width)]
    limits = [available * case.generators.pmax_mw, np.abs(demand_mw), np.zeros(units + loads)]
    for index in live:
        ends = [bus[case.branches.from_bus[index]], bus[case.branches.to_bus[index]]]
        susceptance = case.base_mva / (case.branches.x_pu[index] * case.branches.tap[index])
        flow = np.zeros(width)
        flow[units + loads + np.array(ends)] = susceptance, -susceptance
        offset = -susceptance * np.radians(case.branches.shift_deg[index])
        balance[ends] += [-flow, flow]
        wanted[ends] += [offset, -offset]
        if (rating := case.branches.rate_mw[index]) > 0:
            rows.append([flow, -flow])
            limits.append([rating - offset, rating + offset])
    rows, limits = np.vstack(rows), np.concatenate(limits)
    objective = np.concatenate([np.zeros(units), cost * (demand_mw > 0), np.zeros(buses)])
    cheapest = linprog(objective, rows, limits, balance, wanted, bounds=(None, None))
    assert cheapest.success

    weight = np.zeros(width)
    weight[units : units + loads] = (demand_mw > 0) / np.maximum(demand_mw, 1e-9)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = False, 1e-11, 1e-11, 1e-11
    fairest = clarabel.DefaultSolver(
        sparse.diags_array(weight, format="csc"),
        np.zeros(width),
        sparse.csc_array(np.vstack([balance, rows, objective])),
        np.concatenate([wanted, limits, [cheapest.fun + 1e-8]]),
        [clarabel.ZeroConeT(buses), clarabel.NonnegativeConeT(len(limits) + 1)],
        settings,
    ).solve()
    return np.array(fairest.x[units : units + loads]) * (demand_mw > 0)


def chain_indices(first, leaving, shedding):
    """LOLP, EDNS and yearly frequency, as (3, columns), from one whole Markov chain.

    `leaving(state)` yields each next state with its yearly rate, and `shedding(state)` gives MW by column. The
    stationary distribution is solved for, and frequency is the flow from every shedding state to every sound one.
    """
    states = [first]
    for state in states:
        states += [one for one in dict(leaving(state)) if one not in states]
    rates = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for one, rate in leaving(state):
            rates[row, states.index(one)] += rate
    system = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(len(states))])
    probability = np.linalg.solve(system, np.eye(len(states))[-1])
    shed_mw = np.array([shedding(state) for state in states], dtype=float).reshape(len(states), -1)
    loses = shed_mw > 1e-3
    return np.array([probability @ loses, probability @ shed_mw, probability @ (loses * (rates @ ~loses))])


def side_by_side(*chains):
    """The `leaving` of independent chains. Each is {state: {next state: rate}}."""

    def leaving(state):
        for place, chain in enumerate(chains):
            for one, rate in chain[state[place]].items():
                yield (*state[:place], one, *state[place + 1 :]), rate

    return leaving


def two_states(failure_rate, repair_rate):
    """True is out."""
    return {False: {True: failure_rate}, True: {False: repair_rate}}


def markov_indices(failure_rate, repair_rate, shedding):
    """For two-state components. `shedding` takes which are out."""
    leaving = side_by_side(*map(two_states, failure_rate, repair_rate))
    return chain_indices((False,) * len(failure_rate), leaving, lambda state: shedding(np.array(state)))


def polar_mismatch(case, voltage):
    """From the bus admittance matrix: the MVA that each bus sends into branches and shunts, and that at each end."""
    bus, branches = case.buses.position, case.branches
    sent, ends = np.zeros(len(voltage), dtype=complex), []
    for row in branches.rows():
        f, t = bus[row["from_bus"]], bus[row["to_bus"]]
        y, turns = 1 / complex(row["r_pu"], row["x_pu"]), (row["tap"] or 1) * np.exp(1j * np.radians(row["shift_deg"]))
        own = y + 0.5j * row["b_pu"]
        two_port = np.array([[own / abs(turns) ** 2, -y / turns.conjugate()], [-y / turns, own]])
        ends.append(voltage[[f, t]] * (two_port @ voltage[[f, t]]).conj() * case.base_mva)
        sent[[f, t]] += ends[-1]
    for row in case.shunts.rows():
        sent[bus[row["bus"]]] += complex(row["gs_mw"], -row["bs_mvar"]) * abs(voltage[bus[row["bus"]]]) ** 2
    return sent, np.array(ends)


def drawn_mva(case, voltage, served=1):
    """By bus, with each load following its own voltage law."""
    loads, at = case.loads, case.buses.positions(case.loads.bus)
    v, drawn = np.abs(voltage[at]), np.zeros(len(voltage), dtype=complex)
    law = 1 + loads.current_share * (v - 1) + loads.impedance_share * (v**2 - 1)
    np.add.at(drawn, at, (loads.pd_mw + 1j * loads.qd_mvar) * law * served)
    return drawn


def ac_shedding(case):
    """The least MW shed with nothing out, by a general solver on the polar equations."""
    buses, units, loads = len(case.buses), case.generators, case.loads

    def parts(x):
        v, angle, p, q, served = np.split(x, np.cumsum([buses, buses - 1, len(units), len(units)]))
        return v * np.exp(1j * np.append(0, angle)), (p + 1j * q) * 100, served

    def balance(x):
        voltage, output, served = parts(x)
        miss = polar_mismatch(case, voltage)[0] + drawn_mva(case, voltage, served)
        np.subtract.at(miss, case.buses.positions(units.bus), output)
        return np.append(miss.real, miss.imag) / 100

    def room(x):
        return (case.branches.rate_mw[:, None] ** 2 - np.abs(polar_mismatch(case, parts(x)[0])[1]) ** 2).ravel() / 1e4

    bounds = [(0.95, 1.05)] * buses + [(-1, 1)] * (buses - 1) + [(0, mw / 100) for mw in units.pmax_mw]
    bounds += [*zip(units.qmin_mvar / 100, units.qmax_mvar / 100, strict=True), *[(0, 1)] * len(loads)]
    found = minimize(
        lambda x: loads.pd_mw @ (1 - parts(x)[2]) / 100,
        np.mean(bounds, axis=1),
        method="SLSQP",
        bounds=bounds,
        constraints=[{"type": "eq", "fun": balance}, {"type": "ineq", "fun": room}],
        options={"ftol": 1e-10, "maxiter": 300},
    )
    assert np.abs(balance(found.x)).max() < 1e-6
    return found.fun * 100
