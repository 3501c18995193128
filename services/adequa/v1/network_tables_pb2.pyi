from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor

class Bus(_message.Message):
    __slots__ = ("id", "type", "area", "base_kv", "vmin", "vmax", "vm_pu", "va_deg", "longitude", "latitude", "name")
    ID_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    AREA_FIELD_NUMBER: _ClassVar[int]
    BASE_KV_FIELD_NUMBER: _ClassVar[int]
    VMIN_FIELD_NUMBER: _ClassVar[int]
    VMAX_FIELD_NUMBER: _ClassVar[int]
    VM_PU_FIELD_NUMBER: _ClassVar[int]
    VA_DEG_FIELD_NUMBER: _ClassVar[int]
    LONGITUDE_FIELD_NUMBER: _ClassVar[int]
    LATITUDE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    id: str
    type: int
    area: str
    base_kv: float
    vmin: float
    vmax: float
    vm_pu: float
    va_deg: float
    longitude: float
    latitude: float
    name: str
    def __init__(self, id: _Optional[str] = ..., type: _Optional[int] = ..., area: _Optional[str] = ..., base_kv: _Optional[float] = ..., vmin: _Optional[float] = ..., vmax: _Optional[float] = ..., vm_pu: _Optional[float] = ..., va_deg: _Optional[float] = ..., longitude: _Optional[float] = ..., latitude: _Optional[float] = ..., name: _Optional[str] = ...) -> None: ...

class Load(_message.Message):
    __slots__ = ("id", "bus", "pd_mw", "qd_mvar", "voll_per_mwh", "load_class", "current_share", "impedance_share", "transfer_bus", "transfer_mw", "series", "v1_mw", "v2_mw", "ufls_share", "flat")
    ID_FIELD_NUMBER: _ClassVar[int]
    BUS_FIELD_NUMBER: _ClassVar[int]
    PD_MW_FIELD_NUMBER: _ClassVar[int]
    QD_MVAR_FIELD_NUMBER: _ClassVar[int]
    VOLL_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    LOAD_CLASS_FIELD_NUMBER: _ClassVar[int]
    CURRENT_SHARE_FIELD_NUMBER: _ClassVar[int]
    IMPEDANCE_SHARE_FIELD_NUMBER: _ClassVar[int]
    TRANSFER_BUS_FIELD_NUMBER: _ClassVar[int]
    TRANSFER_MW_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    V1_MW_FIELD_NUMBER: _ClassVar[int]
    V2_MW_FIELD_NUMBER: _ClassVar[int]
    UFLS_SHARE_FIELD_NUMBER: _ClassVar[int]
    FLAT_FIELD_NUMBER: _ClassVar[int]
    id: str
    bus: str
    pd_mw: float
    qd_mvar: float
    voll_per_mwh: float
    load_class: str
    current_share: float
    impedance_share: float
    transfer_bus: str
    transfer_mw: float
    series: str
    v1_mw: float
    v2_mw: float
    ufls_share: float
    flat: bool
    def __init__(self, id: _Optional[str] = ..., bus: _Optional[str] = ..., pd_mw: _Optional[float] = ..., qd_mvar: _Optional[float] = ..., voll_per_mwh: _Optional[float] = ..., load_class: _Optional[str] = ..., current_share: _Optional[float] = ..., impedance_share: _Optional[float] = ..., transfer_bus: _Optional[str] = ..., transfer_mw: _Optional[float] = ..., series: _Optional[str] = ..., v1_mw: _Optional[float] = ..., v2_mw: _Optional[float] = ..., ufls_share: _Optional[float] = ..., flat: _Optional[bool] = ...) -> None: ...

class Shunt(_message.Message):
    __slots__ = ("id", "bus", "gs_mw", "bs_mvar", "bs_switchable", "bs_min_mvar", "bs_max_mvar", "bs_steps", "is_svc")
    ID_FIELD_NUMBER: _ClassVar[int]
    BUS_FIELD_NUMBER: _ClassVar[int]
    GS_MW_FIELD_NUMBER: _ClassVar[int]
    BS_MVAR_FIELD_NUMBER: _ClassVar[int]
    BS_SWITCHABLE_FIELD_NUMBER: _ClassVar[int]
    BS_MIN_MVAR_FIELD_NUMBER: _ClassVar[int]
    BS_MAX_MVAR_FIELD_NUMBER: _ClassVar[int]
    BS_STEPS_FIELD_NUMBER: _ClassVar[int]
    IS_SVC_FIELD_NUMBER: _ClassVar[int]
    id: str
    bus: str
    gs_mw: float
    bs_mvar: float
    bs_switchable: bool
    bs_min_mvar: float
    bs_max_mvar: float
    bs_steps: int
    is_svc: bool
    def __init__(self, id: _Optional[str] = ..., bus: _Optional[str] = ..., gs_mw: _Optional[float] = ..., bs_mvar: _Optional[float] = ..., bs_switchable: _Optional[bool] = ..., bs_min_mvar: _Optional[float] = ..., bs_max_mvar: _Optional[float] = ..., bs_steps: _Optional[int] = ..., is_svc: _Optional[bool] = ...) -> None: ...

class Generator(_message.Message):
    __slots__ = ("id", "bus", "pmax_mw", "pmin_mw", "qmax_mvar", "qmin_mvar", "vset_pu", "pg_mw", "qg_mvar", "mttf_h", "mttr_h", "cost_c2", "cost_c1", "cost_c0", "in_service", "fuel", "company", "units", "follows", "series", "hazard_series", "wind", "power_curve", "cut_in_ms", "rated_ms", "cut_out_ms", "energy_mwh", "initial_mwh", "charge_mw", "efficiency", "inflow_mw", "inflow_series", "refill_h", "primary_reserve_mw", "discharge_efficiency", "self_discharge_per_h", "max_calls_per_day", "max_calls_per_yr", "max_h_per_call", "max_h_per_yr", "payback_share", "payback_mw", "maintenance_weeks", "outage_class", "temperature_series", "emergency_step")
    ID_FIELD_NUMBER: _ClassVar[int]
    BUS_FIELD_NUMBER: _ClassVar[int]
    PMAX_MW_FIELD_NUMBER: _ClassVar[int]
    PMIN_MW_FIELD_NUMBER: _ClassVar[int]
    QMAX_MVAR_FIELD_NUMBER: _ClassVar[int]
    QMIN_MVAR_FIELD_NUMBER: _ClassVar[int]
    VSET_PU_FIELD_NUMBER: _ClassVar[int]
    PG_MW_FIELD_NUMBER: _ClassVar[int]
    QG_MVAR_FIELD_NUMBER: _ClassVar[int]
    MTTF_H_FIELD_NUMBER: _ClassVar[int]
    MTTR_H_FIELD_NUMBER: _ClassVar[int]
    COST_C2_FIELD_NUMBER: _ClassVar[int]
    COST_C1_FIELD_NUMBER: _ClassVar[int]
    COST_C0_FIELD_NUMBER: _ClassVar[int]
    IN_SERVICE_FIELD_NUMBER: _ClassVar[int]
    FUEL_FIELD_NUMBER: _ClassVar[int]
    COMPANY_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    FOLLOWS_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    HAZARD_SERIES_FIELD_NUMBER: _ClassVar[int]
    WIND_FIELD_NUMBER: _ClassVar[int]
    POWER_CURVE_FIELD_NUMBER: _ClassVar[int]
    CUT_IN_MS_FIELD_NUMBER: _ClassVar[int]
    RATED_MS_FIELD_NUMBER: _ClassVar[int]
    CUT_OUT_MS_FIELD_NUMBER: _ClassVar[int]
    ENERGY_MWH_FIELD_NUMBER: _ClassVar[int]
    INITIAL_MWH_FIELD_NUMBER: _ClassVar[int]
    CHARGE_MW_FIELD_NUMBER: _ClassVar[int]
    EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    INFLOW_MW_FIELD_NUMBER: _ClassVar[int]
    INFLOW_SERIES_FIELD_NUMBER: _ClassVar[int]
    REFILL_H_FIELD_NUMBER: _ClassVar[int]
    PRIMARY_RESERVE_MW_FIELD_NUMBER: _ClassVar[int]
    DISCHARGE_EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    SELF_DISCHARGE_PER_H_FIELD_NUMBER: _ClassVar[int]
    MAX_CALLS_PER_DAY_FIELD_NUMBER: _ClassVar[int]
    MAX_CALLS_PER_YR_FIELD_NUMBER: _ClassVar[int]
    MAX_H_PER_CALL_FIELD_NUMBER: _ClassVar[int]
    MAX_H_PER_YR_FIELD_NUMBER: _ClassVar[int]
    PAYBACK_SHARE_FIELD_NUMBER: _ClassVar[int]
    PAYBACK_MW_FIELD_NUMBER: _ClassVar[int]
    MAINTENANCE_WEEKS_FIELD_NUMBER: _ClassVar[int]
    OUTAGE_CLASS_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURE_SERIES_FIELD_NUMBER: _ClassVar[int]
    EMERGENCY_STEP_FIELD_NUMBER: _ClassVar[int]
    id: str
    bus: str
    pmax_mw: float
    pmin_mw: float
    qmax_mvar: float
    qmin_mvar: float
    vset_pu: float
    pg_mw: float
    qg_mvar: float
    mttf_h: float
    mttr_h: float
    cost_c2: float
    cost_c1: float
    cost_c0: float
    in_service: bool
    fuel: str
    company: str
    units: int
    follows: str
    series: str
    hazard_series: str
    wind: str
    power_curve: str
    cut_in_ms: float
    rated_ms: float
    cut_out_ms: float
    energy_mwh: float
    initial_mwh: float
    charge_mw: float
    efficiency: float
    inflow_mw: float
    inflow_series: str
    refill_h: float
    primary_reserve_mw: float
    discharge_efficiency: float
    self_discharge_per_h: float
    max_calls_per_day: float
    max_calls_per_yr: float
    max_h_per_call: float
    max_h_per_yr: float
    payback_share: float
    payback_mw: float
    maintenance_weeks: int
    outage_class: str
    temperature_series: str
    emergency_step: int
    def __init__(self, id: _Optional[str] = ..., bus: _Optional[str] = ..., pmax_mw: _Optional[float] = ..., pmin_mw: _Optional[float] = ..., qmax_mvar: _Optional[float] = ..., qmin_mvar: _Optional[float] = ..., vset_pu: _Optional[float] = ..., pg_mw: _Optional[float] = ..., qg_mvar: _Optional[float] = ..., mttf_h: _Optional[float] = ..., mttr_h: _Optional[float] = ..., cost_c2: _Optional[float] = ..., cost_c1: _Optional[float] = ..., cost_c0: _Optional[float] = ..., in_service: _Optional[bool] = ..., fuel: _Optional[str] = ..., company: _Optional[str] = ..., units: _Optional[int] = ..., follows: _Optional[str] = ..., series: _Optional[str] = ..., hazard_series: _Optional[str] = ..., wind: _Optional[str] = ..., power_curve: _Optional[str] = ..., cut_in_ms: _Optional[float] = ..., rated_ms: _Optional[float] = ..., cut_out_ms: _Optional[float] = ..., energy_mwh: _Optional[float] = ..., initial_mwh: _Optional[float] = ..., charge_mw: _Optional[float] = ..., efficiency: _Optional[float] = ..., inflow_mw: _Optional[float] = ..., inflow_series: _Optional[str] = ..., refill_h: _Optional[float] = ..., primary_reserve_mw: _Optional[float] = ..., discharge_efficiency: _Optional[float] = ..., self_discharge_per_h: _Optional[float] = ..., max_calls_per_day: _Optional[float] = ..., max_calls_per_yr: _Optional[float] = ..., max_h_per_call: _Optional[float] = ..., max_h_per_yr: _Optional[float] = ..., payback_share: _Optional[float] = ..., payback_mw: _Optional[float] = ..., maintenance_weeks: _Optional[int] = ..., outage_class: _Optional[str] = ..., temperature_series: _Optional[str] = ..., emergency_step: _Optional[int] = ...) -> None: ...

class Branch(_message.Message):
    __slots__ = ("id", "from_bus", "to_bus", "r_pu", "x_pu", "b_pu", "rate_mw", "rate_long_mw", "rate_short_mw", "tap", "shift_deg", "failure_rate_per_yr", "repair_h", "length_mi", "in_service", "tap_min", "tap_max", "shift_min_deg", "shift_max_deg", "x_min_pu", "x_max_pu", "follows", "hazard_series", "kind", "relay_pickup", "relay_time_s", "hidden_failure_probability")
    ID_FIELD_NUMBER: _ClassVar[int]
    FROM_BUS_FIELD_NUMBER: _ClassVar[int]
    TO_BUS_FIELD_NUMBER: _ClassVar[int]
    R_PU_FIELD_NUMBER: _ClassVar[int]
    X_PU_FIELD_NUMBER: _ClassVar[int]
    B_PU_FIELD_NUMBER: _ClassVar[int]
    RATE_MW_FIELD_NUMBER: _ClassVar[int]
    RATE_LONG_MW_FIELD_NUMBER: _ClassVar[int]
    RATE_SHORT_MW_FIELD_NUMBER: _ClassVar[int]
    TAP_FIELD_NUMBER: _ClassVar[int]
    SHIFT_DEG_FIELD_NUMBER: _ClassVar[int]
    FAILURE_RATE_PER_YR_FIELD_NUMBER: _ClassVar[int]
    REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    LENGTH_MI_FIELD_NUMBER: _ClassVar[int]
    IN_SERVICE_FIELD_NUMBER: _ClassVar[int]
    TAP_MIN_FIELD_NUMBER: _ClassVar[int]
    TAP_MAX_FIELD_NUMBER: _ClassVar[int]
    SHIFT_MIN_DEG_FIELD_NUMBER: _ClassVar[int]
    SHIFT_MAX_DEG_FIELD_NUMBER: _ClassVar[int]
    X_MIN_PU_FIELD_NUMBER: _ClassVar[int]
    X_MAX_PU_FIELD_NUMBER: _ClassVar[int]
    FOLLOWS_FIELD_NUMBER: _ClassVar[int]
    HAZARD_SERIES_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    RELAY_PICKUP_FIELD_NUMBER: _ClassVar[int]
    RELAY_TIME_S_FIELD_NUMBER: _ClassVar[int]
    HIDDEN_FAILURE_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    id: str
    from_bus: str
    to_bus: str
    r_pu: float
    x_pu: float
    b_pu: float
    rate_mw: float
    rate_long_mw: float
    rate_short_mw: float
    tap: float
    shift_deg: float
    failure_rate_per_yr: float
    repair_h: float
    length_mi: float
    in_service: bool
    tap_min: float
    tap_max: float
    shift_min_deg: float
    shift_max_deg: float
    x_min_pu: float
    x_max_pu: float
    follows: str
    hazard_series: str
    kind: str
    relay_pickup: float
    relay_time_s: float
    hidden_failure_probability: float
    def __init__(self, id: _Optional[str] = ..., from_bus: _Optional[str] = ..., to_bus: _Optional[str] = ..., r_pu: _Optional[float] = ..., x_pu: _Optional[float] = ..., b_pu: _Optional[float] = ..., rate_mw: _Optional[float] = ..., rate_long_mw: _Optional[float] = ..., rate_short_mw: _Optional[float] = ..., tap: _Optional[float] = ..., shift_deg: _Optional[float] = ..., failure_rate_per_yr: _Optional[float] = ..., repair_h: _Optional[float] = ..., length_mi: _Optional[float] = ..., in_service: _Optional[bool] = ..., tap_min: _Optional[float] = ..., tap_max: _Optional[float] = ..., shift_min_deg: _Optional[float] = ..., shift_max_deg: _Optional[float] = ..., x_min_pu: _Optional[float] = ..., x_max_pu: _Optional[float] = ..., follows: _Optional[str] = ..., hazard_series: _Optional[str] = ..., kind: _Optional[str] = ..., relay_pickup: _Optional[float] = ..., relay_time_s: _Optional[float] = ..., hidden_failure_probability: _Optional[float] = ...) -> None: ...

class Area(_message.Message):
    __slots__ = ("id", "import_mw", "max_import_mw", "series", "load_uncertainty")
    ID_FIELD_NUMBER: _ClassVar[int]
    IMPORT_MW_FIELD_NUMBER: _ClassVar[int]
    MAX_IMPORT_MW_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    LOAD_UNCERTAINTY_FIELD_NUMBER: _ClassVar[int]
    id: str
    import_mw: float
    max_import_mw: float
    series: str
    load_uncertainty: float
    def __init__(self, id: _Optional[str] = ..., import_mw: _Optional[float] = ..., max_import_mw: _Optional[float] = ..., series: _Optional[str] = ..., load_uncertainty: _Optional[float] = ...) -> None: ...

class TransferLimit(_message.Message):
    __slots__ = ("id", "from_area", "to_area", "max_mw", "series")
    ID_FIELD_NUMBER: _ClassVar[int]
    FROM_AREA_FIELD_NUMBER: _ClassVar[int]
    TO_AREA_FIELD_NUMBER: _ClassVar[int]
    MAX_MW_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    id: str
    from_area: str
    to_area: str
    max_mw: float
    series: str
    def __init__(self, id: _Optional[str] = ..., from_area: _Optional[str] = ..., to_area: _Optional[str] = ..., max_mw: _Optional[float] = ..., series: _Optional[str] = ...) -> None: ...

class Offer(_message.Message):
    __slots__ = ("id", "generator", "mw", "price_per_mwh", "end_price_per_mwh")
    ID_FIELD_NUMBER: _ClassVar[int]
    GENERATOR_FIELD_NUMBER: _ClassVar[int]
    MW_FIELD_NUMBER: _ClassVar[int]
    PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    END_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    id: str
    generator: str
    mw: float
    price_per_mwh: float
    end_price_per_mwh: float
    def __init__(self, id: _Optional[str] = ..., generator: _Optional[str] = ..., mw: _Optional[float] = ..., price_per_mwh: _Optional[float] = ..., end_price_per_mwh: _Optional[float] = ...) -> None: ...

class Bid(_message.Message):
    __slots__ = ("id", "bus", "mw", "price_per_mwh", "end_price_per_mwh")
    ID_FIELD_NUMBER: _ClassVar[int]
    BUS_FIELD_NUMBER: _ClassVar[int]
    MW_FIELD_NUMBER: _ClassVar[int]
    PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    END_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    id: str
    bus: str
    mw: float
    price_per_mwh: float
    end_price_per_mwh: float
    def __init__(self, id: _Optional[str] = ..., bus: _Optional[str] = ..., mw: _Optional[float] = ..., price_per_mwh: _Optional[float] = ..., end_price_per_mwh: _Optional[float] = ...) -> None: ...

class Link(_message.Message):
    __slots__ = ("id", "from_bus", "to_bus", "max_mw", "reverse_mw", "loss_share", "p_mw", "loss_mw", "failure_rate_per_yr", "repair_h", "in_service", "from_mvar", "to_mvar")
    ID_FIELD_NUMBER: _ClassVar[int]
    FROM_BUS_FIELD_NUMBER: _ClassVar[int]
    TO_BUS_FIELD_NUMBER: _ClassVar[int]
    MAX_MW_FIELD_NUMBER: _ClassVar[int]
    REVERSE_MW_FIELD_NUMBER: _ClassVar[int]
    LOSS_SHARE_FIELD_NUMBER: _ClassVar[int]
    P_MW_FIELD_NUMBER: _ClassVar[int]
    LOSS_MW_FIELD_NUMBER: _ClassVar[int]
    FAILURE_RATE_PER_YR_FIELD_NUMBER: _ClassVar[int]
    REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    IN_SERVICE_FIELD_NUMBER: _ClassVar[int]
    FROM_MVAR_FIELD_NUMBER: _ClassVar[int]
    TO_MVAR_FIELD_NUMBER: _ClassVar[int]
    id: str
    from_bus: str
    to_bus: str
    max_mw: float
    reverse_mw: float
    loss_share: float
    p_mw: float
    loss_mw: float
    failure_rate_per_yr: float
    repair_h: float
    in_service: bool
    from_mvar: float
    to_mvar: float
    def __init__(self, id: _Optional[str] = ..., from_bus: _Optional[str] = ..., to_bus: _Optional[str] = ..., max_mw: _Optional[float] = ..., reverse_mw: _Optional[float] = ..., loss_share: _Optional[float] = ..., p_mw: _Optional[float] = ..., loss_mw: _Optional[float] = ..., failure_rate_per_yr: _Optional[float] = ..., repair_h: _Optional[float] = ..., in_service: _Optional[bool] = ..., from_mvar: _Optional[float] = ..., to_mvar: _Optional[float] = ...) -> None: ...

class Share(_message.Message):
    __slots__ = ("id", "zone", "bus", "share")
    ID_FIELD_NUMBER: _ClassVar[int]
    ZONE_FIELD_NUMBER: _ClassVar[int]
    BUS_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    id: str
    zone: str
    bus: str
    share: float
    def __init__(self, id: _Optional[str] = ..., zone: _Optional[str] = ..., bus: _Optional[str] = ..., share: _Optional[float] = ...) -> None: ...

class Limit(_message.Message):
    __slots__ = ("id", "max_mw", "min_mw")
    ID_FIELD_NUMBER: _ClassVar[int]
    MAX_MW_FIELD_NUMBER: _ClassVar[int]
    MIN_MW_FIELD_NUMBER: _ClassVar[int]
    id: str
    max_mw: float
    min_mw: float
    def __init__(self, id: _Optional[str] = ..., max_mw: _Optional[float] = ..., min_mw: _Optional[float] = ...) -> None: ...

class LimitTerm(_message.Message):
    __slots__ = ("id", "limit", "branch", "bus", "weight")
    ID_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    BRANCH_FIELD_NUMBER: _ClassVar[int]
    BUS_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    id: str
    limit: str
    branch: str
    bus: str
    weight: float
    def __init__(self, id: _Optional[str] = ..., limit: _Optional[str] = ..., branch: _Optional[str] = ..., bus: _Optional[str] = ..., weight: _Optional[float] = ...) -> None: ...

class Contract(_message.Message):
    __slots__ = ("id", "company", "load", "share", "mw")
    ID_FIELD_NUMBER: _ClassVar[int]
    COMPANY_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    MW_FIELD_NUMBER: _ClassVar[int]
    id: str
    company: str
    load: str
    share: float
    mw: float
    def __init__(self, id: _Optional[str] = ..., company: _Optional[str] = ..., load: _Optional[str] = ..., share: _Optional[float] = ..., mw: _Optional[float] = ...) -> None: ...
