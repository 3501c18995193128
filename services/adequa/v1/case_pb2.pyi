from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Case(_message.Message):
    __slots__ = ("format_version", "title", "base_mva", "buses", "loads", "shunts", "generators", "branches", "profile", "notes", "lacks_outage_data", "areas", "offers", "bids")
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    BASE_MVA_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    SHUNTS_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    LACKS_OUTAGE_DATA_FIELD_NUMBER: _ClassVar[int]
    AREAS_FIELD_NUMBER: _ClassVar[int]
    OFFERS_FIELD_NUMBER: _ClassVar[int]
    BIDS_FIELD_NUMBER: _ClassVar[int]
    format_version: int
    title: str
    base_mva: float
    buses: _containers.RepeatedCompositeFieldContainer[Bus]
    loads: _containers.RepeatedCompositeFieldContainer[Load]
    shunts: _containers.RepeatedCompositeFieldContainer[Shunt]
    generators: _containers.RepeatedCompositeFieldContainer[Generator]
    branches: _containers.RepeatedCompositeFieldContainer[Branch]
    profile: _containers.RepeatedScalarFieldContainer[float]
    notes: _containers.RepeatedScalarFieldContainer[str]
    lacks_outage_data: bool
    areas: _containers.RepeatedCompositeFieldContainer[Area]
    offers: _containers.RepeatedCompositeFieldContainer[Offer]
    bids: _containers.RepeatedCompositeFieldContainer[Bid]
    def __init__(self, format_version: _Optional[int] = ..., title: _Optional[str] = ..., base_mva: _Optional[float] = ..., buses: _Optional[_Iterable[_Union[Bus, _Mapping]]] = ..., loads: _Optional[_Iterable[_Union[Load, _Mapping]]] = ..., shunts: _Optional[_Iterable[_Union[Shunt, _Mapping]]] = ..., generators: _Optional[_Iterable[_Union[Generator, _Mapping]]] = ..., branches: _Optional[_Iterable[_Union[Branch, _Mapping]]] = ..., profile: _Optional[_Iterable[float]] = ..., notes: _Optional[_Iterable[str]] = ..., lacks_outage_data: _Optional[bool] = ..., areas: _Optional[_Iterable[_Union[Area, _Mapping]]] = ..., offers: _Optional[_Iterable[_Union[Offer, _Mapping]]] = ..., bids: _Optional[_Iterable[_Union[Bid, _Mapping]]] = ...) -> None: ...

class Bus(_message.Message):
    __slots__ = ("id", "type", "area", "base_kv", "vmin", "vmax", "vm_pu", "va_deg")
    ID_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    AREA_FIELD_NUMBER: _ClassVar[int]
    BASE_KV_FIELD_NUMBER: _ClassVar[int]
    VMIN_FIELD_NUMBER: _ClassVar[int]
    VMAX_FIELD_NUMBER: _ClassVar[int]
    VM_PU_FIELD_NUMBER: _ClassVar[int]
    VA_DEG_FIELD_NUMBER: _ClassVar[int]
    id: str
    type: int
    area: str
    base_kv: float
    vmin: float
    vmax: float
    vm_pu: float
    va_deg: float
    def __init__(self, id: _Optional[str] = ..., type: _Optional[int] = ..., area: _Optional[str] = ..., base_kv: _Optional[float] = ..., vmin: _Optional[float] = ..., vmax: _Optional[float] = ..., vm_pu: _Optional[float] = ..., va_deg: _Optional[float] = ...) -> None: ...

class Load(_message.Message):
    __slots__ = ("id", "bus", "pd_mw", "qd_mvar", "voll_per_mwh", "load_class", "current_share", "impedance_share", "transfer_bus", "transfer_mw")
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
    def __init__(self, id: _Optional[str] = ..., bus: _Optional[str] = ..., pd_mw: _Optional[float] = ..., qd_mvar: _Optional[float] = ..., voll_per_mwh: _Optional[float] = ..., load_class: _Optional[str] = ..., current_share: _Optional[float] = ..., impedance_share: _Optional[float] = ..., transfer_bus: _Optional[str] = ..., transfer_mw: _Optional[float] = ...) -> None: ...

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
    __slots__ = ("id", "bus", "pmax_mw", "pmin_mw", "qmax_mvar", "qmin_mvar", "vset_pu", "pg_mw", "qg_mvar", "mttf_h", "mttr_h", "cost_c2", "cost_c1", "cost_c0", "in_service")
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
    def __init__(self, id: _Optional[str] = ..., bus: _Optional[str] = ..., pmax_mw: _Optional[float] = ..., pmin_mw: _Optional[float] = ..., qmax_mvar: _Optional[float] = ..., qmin_mvar: _Optional[float] = ..., vset_pu: _Optional[float] = ..., pg_mw: _Optional[float] = ..., qg_mvar: _Optional[float] = ..., mttf_h: _Optional[float] = ..., mttr_h: _Optional[float] = ..., cost_c2: _Optional[float] = ..., cost_c1: _Optional[float] = ..., cost_c0: _Optional[float] = ..., in_service: _Optional[bool] = ...) -> None: ...

class Branch(_message.Message):
    __slots__ = ("id", "from_bus", "to_bus", "r_pu", "x_pu", "b_pu", "rate_mw", "rate_long_mw", "rate_short_mw", "tap", "shift_deg", "failure_rate_per_yr", "repair_h", "length_mi", "in_service", "tap_min", "tap_max", "shift_min_deg", "shift_max_deg", "x_min_pu", "x_max_pu")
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
    def __init__(self, id: _Optional[str] = ..., from_bus: _Optional[str] = ..., to_bus: _Optional[str] = ..., r_pu: _Optional[float] = ..., x_pu: _Optional[float] = ..., b_pu: _Optional[float] = ..., rate_mw: _Optional[float] = ..., rate_long_mw: _Optional[float] = ..., rate_short_mw: _Optional[float] = ..., tap: _Optional[float] = ..., shift_deg: _Optional[float] = ..., failure_rate_per_yr: _Optional[float] = ..., repair_h: _Optional[float] = ..., length_mi: _Optional[float] = ..., in_service: _Optional[bool] = ..., tap_min: _Optional[float] = ..., tap_max: _Optional[float] = ..., shift_min_deg: _Optional[float] = ..., shift_max_deg: _Optional[float] = ..., x_min_pu: _Optional[float] = ..., x_max_pu: _Optional[float] = ...) -> None: ...

class Area(_message.Message):
    __slots__ = ("id", "import_mw", "max_import_mw")
    ID_FIELD_NUMBER: _ClassVar[int]
    IMPORT_MW_FIELD_NUMBER: _ClassVar[int]
    MAX_IMPORT_MW_FIELD_NUMBER: _ClassVar[int]
    id: str
    import_mw: float
    max_import_mw: float
    def __init__(self, id: _Optional[str] = ..., import_mw: _Optional[float] = ..., max_import_mw: _Optional[float] = ...) -> None: ...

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

class CaseSource(_message.Message):
    __slots__ = ("name", "content")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    name: str
    content: Case
    def __init__(self, name: _Optional[str] = ..., content: _Optional[_Union[Case, _Mapping]] = ...) -> None: ...

class Problem(_message.Message):
    __slots__ = ("where", "field", "message")
    WHERE_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    where: str
    field: str
    message: str
    def __init__(self, where: _Optional[str] = ..., field: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class CaseSummary(_message.Message):
    __slots__ = ("title", "buses", "generators", "branches", "load_mw", "capacity_mw", "islands", "profile_hours", "case_hash", "warnings")
    TITLE_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    LOAD_MW_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_MW_FIELD_NUMBER: _ClassVar[int]
    ISLANDS_FIELD_NUMBER: _ClassVar[int]
    PROFILE_HOURS_FIELD_NUMBER: _ClassVar[int]
    CASE_HASH_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    title: str
    buses: int
    generators: int
    branches: int
    load_mw: float
    capacity_mw: float
    islands: int
    profile_hours: int
    case_hash: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, title: _Optional[str] = ..., buses: _Optional[int] = ..., generators: _Optional[int] = ..., branches: _Optional[int] = ..., load_mw: _Optional[float] = ..., capacity_mw: _Optional[float] = ..., islands: _Optional[int] = ..., profile_hours: _Optional[int] = ..., case_hash: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...
