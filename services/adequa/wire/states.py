"""States as messages, which name components by id."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.columns import Column
from adequa.model.draft import cell_fault
from adequa.model.errors import InputError, Problem, refuse, suggestion
from adequa.model.period import Period
from adequa.model.states import StateBatch
from adequa.options.messages import listed
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.state_pb2 import BindingLimit, State
from adequa.wire.columns import rows

_NUMBERS = {"load_scale": Column(float, low=0, high=1e3), "weight": Column(float, low=0)}
_FRACTION = Column(float, low=0, high=1)
_LOAD = Column(float)
_MOST_PROBLEMS = 100


def state_with(out: str | Iterable[str], load_scale: float = 1) -> State:
    """From the ids of what is out, given apart or with commas between them."""
    return State(out=listed(out) if isinstance(out, str) else map(str, out), load_scale=load_scale)


def states_to_messages(case: Case, states: StateBatch) -> list[State]:
    return [State(**fields) for fields in states.fields(case)]


def state_from_message(case: Case, message: State, path: str) -> StateBatch:
    return states_from_messages(case, [message], path)


def states_from_messages(case: Case, messages: Sequence[State], path: str = "states[{}]", first: int = 0) -> StateBatch:
    """Raises InputError naming each faulty state by the path, with its number from `first` in the braces."""
    problems: list[Problem] = []
    for row, message in while_wanted(enumerate(messages)):
        if len(problems) < _MOST_PROBLEMS:
            problems += [
                Problem(path.format(first + row), field, fault) for field, fault in _faults(case, message) if fault
            ]
    refuse(problems)
    position = case.element_position
    outages = [(row, position[name]) for row, message in enumerate(messages) for name in message.out]
    states = StateBatch.with_outages(case, len(messages), *np.array(outages, dtype=np.int64).reshape(-1, 2).T)
    for row, message in while_wanted(enumerate(messages)):
        for name in _NUMBERS:
            if message.HasField(name):
                getattr(states, name)[row] = getattr(message, name)
        for name, fraction in message.available.items():
            states.available[row, case.generators.position[name]] *= fraction
    states.with_followers(case)
    if not any(message.load_mw for message in messages):
        return states
    load_mw = states.demand_mw(case)
    for row, message in while_wanted(enumerate(messages)):
        load_mw[row, case.loads.positions(list(message.load_mw))] = list(message.load_mw.values())
    return replace(states, load_scale=np.ones(len(states)), load_mw=load_mw, only_mvar=states.only_demand_mvar(case))


def _faults(case: Case, message: State) -> list[tuple[str, str]]:
    faults = [("out", unknown_component(case, name)) for name in message.out]
    faults += [(name, cell_fault(getattr(message, name), column)) for name, column in _NUMBERS.items()]
    for field, table, kind, column in [
        ("available", case.generators, "generator", _FRACTION),
        ("load_mw", case.loads, "load", _LOAD),
    ]:
        for name, value in getattr(message, field).items():
            unknown = "" if name in table.position else f"no {kind} in service is called {name}"
            faults.append((f"{field}[{name}]", unknown or cell_fault(value, column)))
    return faults


def unknown_component(case: Case, name: str) -> str:
    """Why a name stands for no component, or nothing."""
    known = case.element_position
    if name in known:
        return ""
    if labels := [label for kind in ("generator", "branch", "link") if (label := f"{kind}:{name}") in known]:
        return f"could be {' or '.join(labels)}; write which"
    return f"no generator or branch in service is called {name}{suggestion(name, case.components.name)}"


def in_their_hour(case: Case, states: StateBatch, options: StudyOptions, *, at_peak: bool) -> StateBatch:
    """With the loads, the series and the maintenance of the options' hour, where they have one."""
    if not options.hour:
        return Period.at_peak(case).steady(states) if at_peak else states
    if states.load_mw is not None:
        raise InputError(Problem("", "hour", "sets the loads, so the states cannot bring their own"))
    period = Period.of_hour(case, options.hour - 1)
    timed = period.at(states.at_scale(np.ones(len(states))), np.zeros(len(states), dtype=np.int64))
    return timed.at_scale(timed.load_scale * states.load_scale)


def binding_limits(case: Case, multiplier: Floats) -> list[BindingLimit]:
    binds = multiplier != 0
    flow_mw = (case.monitored.middle_mw + np.copysign(case.monitored.limit_mw, multiplier))[binds]
    return rows(BindingLimit, branch=case.monitored.id[binds], flow_mw=flow_mw, multiplier=np.abs(multiplier[binds]))
