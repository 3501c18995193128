"""The tables of a case's network and market.

Each column's type, default and range is declared here and nowhere else."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, Texts
from adequa.model.columns import NOT_GIVEN, Table, column, given, later_column

ISOLATED_BUS = 4
REFERENCE_BUS = 3
PQ_BUS = 1
LOAD_CLASSES = ("interruptible", "firm", "critical")
CALL_LIMITS = ("max_calls_per_day", "max_calls_per_yr", "max_h_per_call", "max_h_per_yr")
DEFAULT_VMIN = 0.95
DEFAULT_VMAX = 1.05


@dataclass(frozen=True, eq=False)
class Buses(Table):
    type: Ints = column(int, 1, low=1, high=4)
    area: Texts = column(str, "1")
    base_kv: Floats = column(float, NOT_GIVEN, low=0)
    vmin: Floats = column(float, NOT_GIVEN, low=0)
    vmax: Floats = column(float, NOT_GIVEN, low=0)
    vm_pu: Floats = column(float, NOT_GIVEN, low=0)
    va_deg: Floats = column(float, NOT_GIVEN)
    longitude: Floats = column(float, NOT_GIVEN)
    latitude: Floats = column(float, NOT_GIVEN)
    name: Texts = column(str, "")

    @cached_property
    def voltage_range(self) -> tuple[Floats, Floats]:
        """With the defaults where a limit is not given. A highest voltage of 0 is not given."""
        high = np.where(self.vmax > 0, self.vmax, np.fmax(DEFAULT_VMAX, self.vmin))
        return given(self.vmin, np.minimum(DEFAULT_VMIN, high)), high


@dataclass(frozen=True, eq=False)
class Loads(Table):
    bus: Texts = column(str, refers_to="buses")
    pd_mw: Floats = column(float)
    qd_mvar: Floats = column(float, 0.0)
    voll_per_mwh: Floats = column(float, NOT_GIVEN, positive=True)
    load_class: Texts = column(str, "firm", choices=LOAD_CLASSES)
    current_share: Floats = column(float, 0.0, low=0, high=1)
    impedance_share: Floats = column(float, 0.0, low=0, high=1)
    transfer_bus: Texts = column(str, "", refers_to="buses")
    transfer_mw: Floats = column(float, 0.0, low=0)
    series: Texts = column(str, "", refers_to="series")
    v1_mw: Floats = column(float, 0.0)
    v2_mw: Floats = column(float, 0.0)
    ufls_share: Floats = column(float, NOT_GIVEN, low=0, high=1)
    flat: Flags = later_column(bool, False)  # It draws its pd_mw in every hour and at every level.

    @cached_property
    def mvar_per_mw(self) -> Floats:
        """0 for a load that is purely reactive."""
        return np.divide(self.qd_mvar, self.pd_mw, out=np.zeros(len(self)), where=self.pd_mw != 0)

    @cached_property
    def only_mvar(self) -> Floats:
        return np.where(self.pd_mw == 0, self.qd_mvar, 0)

    @cached_property
    def voltage_shares(self) -> Floats:
        """The shares of constant power, current and impedance, by loads."""
        return np.array([1 - self.current_share - self.impedance_share, self.current_share, self.impedance_share])


@dataclass(frozen=True, eq=False)
class Shunts(Table):
    bus: Texts = column(str, refers_to="buses")
    gs_mw: Floats = column(float, 0.0)
    bs_mvar: Floats = column(float, 0.0)
    bs_switchable: Flags = column(bool, False)
    bs_min_mvar: Floats = column(float, NOT_GIVEN)
    bs_max_mvar: Floats = column(float, NOT_GIVEN)
    bs_steps: Ints = column(int, 0, low=0, high=10_000)
    is_svc: Flags = column(bool, False)

    @cached_property
    def range_mvar(self) -> tuple[Floats, Floats]:
        """Its own range; else from 0 to its size where it is switchable; else just its size."""
        other_end = np.where(self.bs_switchable | self.is_svc | (self.bs_steps > 0), 0, self.bs_mvar)
        low = np.minimum(other_end, self.bs_mvar)
        high = np.maximum(other_end, self.bs_mvar)
        return given(self.bs_min_mvar, low), given(self.bs_max_mvar, high)


@dataclass(frozen=True, eq=False)
class Generators(Table):
    bus: Texts = column(str, refers_to="buses")
    pmax_mw: Floats = column(float, low=0)
    pmin_mw: Floats = column(float, 0.0)
    qmax_mvar: Floats = column(float, NOT_GIVEN, high=math.inf)
    qmin_mvar: Floats = column(float, NOT_GIVEN, low=-math.inf)
    vset_pu: Floats = column(float, NOT_GIVEN, low=0)
    pg_mw: Floats = column(float, NOT_GIVEN)
    qg_mvar: Floats = column(float, NOT_GIVEN)
    mttf_h: Floats = column(float, NOT_GIVEN, positive=True, high=math.inf)
    mttr_h: Floats = column(float, NOT_GIVEN, low=0)
    cost_c2: Floats = column(float, NOT_GIVEN)
    cost_c1: Floats = column(float, NOT_GIVEN)
    cost_c0: Floats = column(float, NOT_GIVEN)
    in_service: Flags = column(bool, True)
    fuel: Texts = column(str, "")
    company: Texts = column(str, "")
    units: Ints = column(int, 1, low=1, high=2000)
    follows: Texts = column(str, "", refers_to="generators")
    series: Texts = column(str, "", refers_to="series")
    hazard_series: Texts = column(str, "", refers_to="series")
    wind: Texts = column(str, "", refers_to="winds")
    power_curve: Texts = column(str, "", refers_to="curves")
    cut_in_ms: Floats = column(float, NOT_GIVEN, low=0)
    rated_ms: Floats = column(float, NOT_GIVEN, positive=True)
    cut_out_ms: Floats = column(float, NOT_GIVEN, positive=True)
    energy_mwh: Floats = column(float, NOT_GIVEN, low=0)
    initial_mwh: Floats = column(float, NOT_GIVEN, low=0)
    charge_mw: Floats = column(float, 0.0, low=0)
    efficiency: Floats = column(float, 1.0, positive=True, high=1)
    inflow_mw: Floats = column(float, 0.0, low=0)
    inflow_series: Texts = column(str, "", refers_to="series")
    refill_h: Floats = column(float, NOT_GIVEN, low=1)
    primary_reserve_mw: Floats = column(float, NOT_GIVEN, low=0)
    discharge_efficiency: Floats = column(float, 1.0, positive=True, high=1)
    self_discharge_per_h: Floats = column(float, 0.0, low=0, high=1)
    max_calls_per_day: Floats = column(float, NOT_GIVEN, low=0)
    max_calls_per_yr: Floats = column(float, NOT_GIVEN, low=0)
    max_h_per_call: Floats = column(float, NOT_GIVEN, low=1)
    max_h_per_yr: Floats = column(float, NOT_GIVEN, low=0)
    payback_share: Floats = column(float, 0.0, low=0, high=10)
    payback_mw: Floats = column(float, 0.0, low=0)
    maintenance_weeks: Ints = column(int, 0, low=0, high=52)
    outage_class: Texts = column(str, "")
    temperature_series: Texts = column(str, "", refers_to="series")
    emergency_step: Ints = column(int, 0, low=0, high=1000)

    @cached_property
    def programmes(self) -> Flags:
        """Which are demand response with a limit on calls or hours, or with payback."""
        is_limited = ~np.isnan([getattr(self, name) for name in CALL_LIMITS]).all(axis=0)
        return is_limited | (self.payback_share > 0)

    @cached_property
    def stores(self) -> Flags:
        """Which are limited in energy: storage, reservoirs and demand response."""
        return ~np.isnan(self.energy_mwh)

    @cached_property
    def range_mvar(self) -> tuple[Floats, Floats]:
        """Unlimited where not given."""
        return given(self.qmin_mvar, -np.inf), given(self.qmax_mvar, np.inf)


@dataclass(frozen=True, eq=False)
class Branches(Table):
    from_bus: Texts = column(str, refers_to="buses")
    to_bus: Texts = column(str, refers_to="buses")
    r_pu: Floats = column(float, 0.0)
    x_pu: Floats = column(float)
    b_pu: Floats = column(float, 0.0)
    rate_mw: Floats = column(float, NOT_GIVEN, low=0, high=math.inf)
    rate_long_mw: Floats = column(float, NOT_GIVEN, low=0, high=math.inf)
    rate_short_mw: Floats = column(float, NOT_GIVEN, low=0, high=math.inf)
    tap: Floats = column(float, 1.0, low=0)
    shift_deg: Floats = column(float, 0.0, low=-360, high=360)
    failure_rate_per_yr: Floats = column(float, NOT_GIVEN, low=0)
    repair_h: Floats = column(float, NOT_GIVEN, low=0)
    length_mi: Floats = column(float, NOT_GIVEN, low=0)
    in_service: Flags = column(bool, True)
    tap_min: Floats = column(float, NOT_GIVEN, positive=True)
    tap_max: Floats = column(float, NOT_GIVEN, positive=True)
    shift_min_deg: Floats = column(float, NOT_GIVEN, low=-360, high=360)
    shift_max_deg: Floats = column(float, NOT_GIVEN, low=-360, high=360)
    x_min_pu: Floats = column(float, NOT_GIVEN, positive=True)
    x_max_pu: Floats = column(float, NOT_GIVEN, positive=True)
    kind: Texts = column(str, "")  # Such as line, transformer or switch: its class, for outage rates.
    follows: Texts = column(str, "", refers_to="branches")
    hazard_series: Texts = column(str, "", refers_to="series")
    relay_pickup: Floats = column(float, NOT_GIVEN, low=1)
    relay_time_s: Floats = column(float, NOT_GIVEN, positive=True)
    hidden_failure_probability: Floats = column(float, NOT_GIVEN, low=0, high=1)

    @cached_property
    def limit_mw(self) -> Floats:
        """The rating, infinite where it is 0 or not given."""
        return np.where(self.rate_mw > 0, self.rate_mw, np.inf)

    @cached_property
    def ratio(self) -> Floats:
        """The turns ratio. A tap of 0 marks a line, as in MATPOWER."""
        return np.where(self.tap > 0, self.tap, 1.0)


@dataclass(frozen=True, eq=False)
class Links(Table):
    """DC links, whose flow is chosen. Limits apply at the sending end."""

    from_bus: Texts = column(str, refers_to="buses")
    to_bus: Texts = column(str, refers_to="buses")
    max_mw: Floats = column(float, low=0)
    reverse_mw: Floats = column(float, NOT_GIVEN, low=0)
    loss_share: Floats = column(float, 0.0, low=0, high=0.5)
    p_mw: Floats = column(float, 0.0)
    loss_mw: Floats = column(float, 0.0, low=0)
    # What the converters inject at the operating point.
    from_mvar: Floats = column(float, 0.0)
    to_mvar: Floats = column(float, 0.0)
    failure_rate_per_yr: Floats = column(float, NOT_GIVEN, low=0)
    repair_h: Floats = column(float, NOT_GIVEN, low=0)
    in_service: Flags = column(bool, True)


@dataclass(frozen=True, eq=False)
class Shares(Table):
    """A zone is a bus with no branches, whose net injection enters at other buses in fixed shares."""

    KEY = ("zone", "bus")
    zone: Texts = column(str, refers_to="buses")
    bus: Texts = column(str, refers_to="buses")
    share: Floats = column(float)


@dataclass(frozen=True, eq=False)
class Limits(Table):
    """Limits on weighted sums of flows and injections, such as an interface's."""

    max_mw: Floats = column(float, low=0)
    min_mw: Floats = column(float, NOT_GIVEN, high=0)


@dataclass(frozen=True, eq=False)
class LimitTerms(Table):
    KEY = ("limit", "branch", "bus")
    limit: Texts = column(str, refers_to="limits")
    branch: Texts = column(str, "", refers_to="branches")
    bus: Texts = column(str, "", refers_to="buses")
    weight: Floats = column(float, 1.0)


@dataclass(frozen=True, eq=False)
class Areas(Table):
    import_mw: Floats = column(float, NOT_GIVEN, low=0)
    max_import_mw: Floats = column(float, NOT_GIVEN, low=0)
    series: Texts = column(str, "", refers_to="series")
    load_uncertainty: Floats = later_column(float, NOT_GIVEN, low=0, high=0.3)


@dataclass(frozen=True, eq=False)
class TransferLimits(Table):
    """The most that one area can send to another in the zonal model, over branches and links alike."""

    KEY = ("from_area", "to_area")
    from_area: Texts = column(str)
    to_area: Texts = column(str)
    max_mw: Floats = column(float, low=0)
    series: Texts = column(str, "", refers_to="series")


@dataclass(frozen=True, eq=False)
class Offers(Table):
    """Blocks of output. A block's price is level, or runs straight to its end price."""

    generator: Texts = column(str, refers_to="generators")
    mw: Floats = column(float, low=0)
    price_per_mwh: Floats = column(float, low=-1e6, high=1e6)
    end_price_per_mwh: Floats = column(float, NOT_GIVEN, low=-1e6, high=1e6)


@dataclass(frozen=True, eq=False)
class Bids(Table):
    """Blocks of demand, on top of the loads, that buy only up to their price."""

    bus: Texts = column(str, refers_to="buses")
    mw: Floats = column(float, low=0)
    price_per_mwh: Floats = column(float, low=-1e6, high=1e6)
    end_price_per_mwh: Floats = column(float, NOT_GIVEN, low=-1e6, high=1e6)


@dataclass(frozen=True, eq=False)
class Contracts(Table):
    """A company's promise to supply a share of a load, or a flat amount."""

    company: Texts = column(str)
    load: Texts = column(str, "", refers_to="loads")
    share: Floats = column(float, 1.0, low=0, high=1)
    mw: Floats = column(float, 0.0, low=0)
