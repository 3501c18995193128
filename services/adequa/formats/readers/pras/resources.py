"""Generators, storage, generator-storage and demand response, which all become rows of the generators table."""

from typing import Any

import numpy as np

from adequa.formats.readers.pras import rates
from adequa.formats.readers.pras.system import Device, System, varies
from adequa.model.arrays import Floats

Cells = dict[str, Any]

_STORAGE = (
    "chargecapacity",
    "dischargecapacity",
    "energycapacity",
    "chargeefficiency",
    "dischargeefficiency",
    "carryoverefficiency",
)
_GRID = ("inflow", "gridwithdrawalcapacity", "gridinjectioncapacity")
_RESPONSE = ("borrowcapacity", "paybackcapacity", "energycapacity", "borrowedenergyinterest", "allowablepaybackperiod")
_RESPONSE_DEFAULTS = {
    "borrowefficiency": 1.0,
    "paybackefficiency": 1.0,
    "initialborrowedload": 0.0,
    "energybudget": np.inf,
}
_FIRST_WITH_RESPONSE = (0, 8, 0)
_FIRST_WITH_INITIAL_STATES = (0, 8, 1)


def add_resources(system: System) -> None:
    if not (system.source.has("generators") or system.source.has("generatorstorages")):
        raise system.source.fault("generators", "is missing, and so is generatorstorages")
    kinds = [
        ("generators", ("capacity",), {}, _generator),
        ("storages", _STORAGE, {"initialsoc": 0.0}, _storage),
        ("generatorstorages", _STORAGE + _GRID, {"initialsoc": 0.0}, _generator_storage),
    ]
    if system.header.version >= _FIRST_WITH_RESPONSE:
        kinds.append(("demandresponses", _RESPONSE, _RESPONSE_DEFAULTS, _demand_response))
    taken: set[str] = set()
    for group, datasets, optional, cells_of in kinds:
        for device in system.devices(group, *datasets, *rates.PROBABILITIES, **optional):
            if device.name in taken:
                device.core["name"] += f" ({group})"
                system.warn("These have their group added to a name that another device has", device)
            taken.add(device.name)
            _check_initial_state(system, device)
            cells = {"id": device.name, "bus": device.core["region"], "fuel": device.core["category"]}
            system.add("generators", device, cells | cells_of(system, device) | rates.of_unit(system, device))


def _check_initial_state(system: System, device: Device) -> None:
    for dataset in device.values.keys() & {"initialsoc", "initialborrowedload"}:
        if device[dataset].any() and system.header.version < _FIRST_WITH_INITIAL_STATES:
            system.warn(f"The {dataset} of these is used, though PRAS takes it as 0 in a file of this version", device)


def _generator(system: System, device: Device) -> Cells:
    return _output(system, device, device["capacity"])


def _storage(system: System, device: Device) -> Cells:
    return _power(system, device, device["dischargecapacity"], device["chargecapacity"]) | _energy(system, device)


def _generator_storage(system: System, device: Device) -> Cells:
    inflow_mw = device["inflow"]
    injection_mw = device["gridinjectioncapacity"]
    can_fill = device["chargecapacity"].any() or device["initialsoc"].any()
    if not (can_fill and device["energycapacity"].any() and device["dischargecapacity"].any()):
        system.warn("Generator-storage that cannot charge or discharge is a generator that follows its inflow", device)
        return _output(system, device, np.minimum(inflow_mw, injection_mw))
    output_mw = np.minimum(injection_mw, inflow_mw + device["dischargecapacity"])
    charge_mw = np.minimum(device["gridwithdrawalcapacity"], device["chargecapacity"])
    cells = _power(system, device, output_mw, charge_mw) | _energy(system, device)
    if not inflow_mw.any():
        return cells
    # A unit with an inflow has no discharge efficiency, so its energy is counted as what it would deliver.
    delivered = cells.pop("discharge_efficiency")
    for column in ("energy_mwh", "initial_mwh", "efficiency"):
        cells[column] *= delivered
    cells["inflow_mw"], cells["inflow_series"] = system.peak_and_series(f"inflow {device.name}", inflow_mw)
    for applies, how in [
        (cells["efficiency"] < 1, "with no loss"),
        ((inflow_mw + charge_mw > device["chargecapacity"] * (1 + 1e-9)).any(), "beyond their chargecapacity"),
        (device["failureprobability"].any(), "during their outages too"),
    ]:
        if applies:
            system.warn(f"Unlike in PRAS, these store their inflow {how}, which can understate the risk", device)
    return cells


def _demand_response(system: System, device: Device) -> Cells:
    """Load that is borrowed and paid back acts as storage that starts full: borrowing discharges it, and payback
    charges it. As an emergency step it is called after all storage, as it is in PRAS."""
    borrow_mw = device["borrowcapacity"] * (device["allowablepaybackperiod"] > 0)
    energy_mwh = system.constant(device, "energycapacity")
    initial_mwh = energy_mwh * (1 - float(device["initialborrowedload"][0]))
    cells = {"energy_mwh": energy_mwh, "initial_mwh": initial_mwh, "emergency_step": 1}
    unmodelled = [name for name, usual in _RESPONSE_DEFAULTS.items() if (device[name] != usual).any()]
    # An interest of -1 cancels all that is owed after each step.
    if (device["borrowedenergyinterest"] == -1).all() and system.header.step_h >= 1:
        cells |= _output(system, device, borrow_mw) | {"refill_h": system.header.step_h}
    else:
        cells |= _power(system, device, borrow_mw, device["paybackcapacity"])
        unmodelled += ["borrowedenergyinterest"] * bool(device["borrowedenergyinterest"].any())
        system.warn(
            "Payback of borrowed load waits for spare supply. PRAS counts what is late as unserved, so the risk can "
            "be understated",
            device,
        )
    for name in unmodelled:
        if name != "initialborrowedload":
            system.warn(f"The {name} of this demand response is not modelled", device)
    return cells


def _output(system: System, device: Device, output_mw: Floats) -> Cells:
    pmax_mw, series = system.peak_and_series(f"capacity {device.name}", output_mw)
    return {"pmax_mw": pmax_mw, "series": series}


def _power(system: System, device: Device, output_mw: Floats, charge_mw: Floats) -> Cells:
    """A storage unit has one series, which scales both what it can give and what it can take."""
    share = output_mw / output_mw.max() if varies(output_mw) else 1.0
    if np.allclose(charge_mw, charge_mw.max() * share, rtol=1e-9, atol=0):
        return _output(system, device, output_mw) | {"charge_mw": float(charge_mw.max())}
    system.warn(
        "The limit on charging or payback cannot vary apart from that on output. For these it is its mean, times the "
        "hour's share of their highest output",
        device,
    )
    return _output(system, device, output_mw) | {"charge_mw": float(charge_mw.mean())}


def _energy(system: System, device: Device) -> Cells:
    """PRAS starts a storage unit empty, unless the file gives its state of charge."""
    energy_mwh = system.constant(device, "energycapacity")
    kept_per_h = system.constant(device, "carryoverefficiency") ** (1 / system.header.step_h)
    return {
        "energy_mwh": energy_mwh,
        "initial_mwh": min(float(device["initialsoc"][0] * device["energycapacity"][0]), energy_mwh),
        "efficiency": system.constant(device, "chargeefficiency"),
        "discharge_efficiency": system.constant(device, "dischargeefficiency"),
        "self_discharge_per_h": 1 - kept_per_h,
    }
