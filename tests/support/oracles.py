"""Slow, direct methods that share no code with the engine."""

import itertools

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import linprog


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


def markov_indices(failure_rate, repair_rate, shedding):
    """LOLP, EDNS and yearly frequency, as (3, columns), from the whole chain of some two-state components.

    `shedding(out)` gives MW by column. The stationary distribution is solved for, and frequency is the
    flow from every shedding state to every sound neighbour, by repair or by failure.
    """
    states = list(itertools.product([False, True], repeat=len(failure_rate)))
    number = {state: index for index, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    for state in states:
        for component, out in enumerate(state):
            neighbour = (*state[:component], not out, *state[component + 1 :])
            rates[number[state], number[neighbour]] = (repair_rate if out else failure_rate)[component]
    system = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(len(states))])
    probability = np.linalg.solve(system, np.eye(len(states))[-1])
    shed_mw = np.array([shedding(np.array(state)) for state in states])
    loses = shed_mw > 1e-3
    return np.array([probability @ loses, probability @ shed_mw, probability @ (loses * (rates @ ~loses))])
