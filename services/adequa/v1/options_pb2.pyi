from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Grouping(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    GROUPING_UNSPECIFIED: _ClassVar[Grouping]
    GROUPING_FUEL: _ClassVar[Grouping]
    GROUPING_AREA: _ClassVar[Grouping]
    GROUPING_GENERATOR: _ClassVar[Grouping]

class OutageCause(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OUTAGE_CAUSE_UNSPECIFIED: _ClassVar[OutageCause]
    OUTAGE_CAUSE_INDEPENDENT: _ClassVar[OutageCause]
    OUTAGE_CAUSE_COMMON_MODE: _ClassVar[OutageCause]
    OUTAGE_CAUSE_HIDDEN_FAILURE: _ClassVar[OutageCause]

class Model(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MODEL_UNSPECIFIED: _ClassVar[Model]
    MODEL_COPPERPLATE: _ClassVar[Model]
    MODEL_DC: _ClassVar[Model]
    MODEL_LINEAR_AC: _ClassVar[Model]
    MODEL_AC: _ClassVar[Model]
    MODEL_ZONAL: _ClassVar[Model]

class Sharing(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SHARING_UNSPECIFIED: _ClassVar[Sharing]
    SHARING_SHARED: _ClassVar[Sharing]
    SHARING_OWN_FIRST: _ClassVar[Sharing]

class Remedy(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    REMEDY_UNSPECIFIED: _ClassVar[Remedy]
    REMEDY_CAPACITORS: _ClassVar[Remedy]
    REMEDY_REACTORS: _ClassVar[Remedy]
    REMEDY_PHASE_SHIFTERS: _ClassVar[Remedy]
    REMEDY_VOLTAGE_SET_POINTS: _ClassVar[Remedy]
    REMEDY_TAPS: _ClassVar[Remedy]
    REMEDY_STATIC_VAR: _ClassVar[Remedy]
    REMEDY_SERIES_COMPENSATION: _ClassVar[Remedy]
    REMEDY_LOAD_TRANSFER: _ClassVar[Remedy]
    REMEDY_REDISPATCH: _ClassVar[Remedy]
    REMEDY_INTERCHANGE: _ClassVar[Remedy]
    REMEDY_INTERRUPTIBLE_LOAD: _ClassVar[Remedy]
    REMEDY_FIRM_LOAD: _ClassVar[Remedy]
    REMEDY_CRITICAL_LOAD: _ClassVar[Remedy]

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    METHOD_UNSPECIFIED: _ClassVar[Method]
    METHOD_SAMPLE: _ClassVar[Method]
    METHOD_ENUMERATE: _ClassVar[Method]
    METHOD_WIND_CHIME: _ClassVar[Method]
    METHOD_SEARCH: _ClassVar[Method]
    METHOD_SEQUENTIAL: _ClassVar[Method]
    METHOD_LIST: _ClassVar[Method]

class LoadModel(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    LOAD_MODEL_UNSPECIFIED: _ClassVar[LoadModel]
    LOAD_MODEL_PEAK: _ClassVar[LoadModel]
    LOAD_MODEL_PROFILE: _ClassVar[LoadModel]
    LOAD_MODEL_LEVELS: _ClassVar[LoadModel]
    LOAD_MODEL_DAILY_PEAK: _ClassVar[LoadModel]
    LOAD_MODEL_CURVE: _ClassVar[LoadModel]

class Rating(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RATING_UNSPECIFIED: _ClassVar[Rating]
    RATING_CONTINUOUS: _ClassVar[Rating]
    RATING_LONG: _ClassVar[Rating]
    RATING_SHORT: _ClassVar[Rating]

class Shedding(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SHEDDING_UNSPECIFIED: _ClassVar[Shedding]
    SHEDDING_PRO_RATA: _ClassVar[Shedding]
    SHEDDING_PRIORITY: _ClassVar[Shedding]
    SHEDDING_MARKET: _ClassVar[Shedding]

class VarianceReduction(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    VARIANCE_REDUCTION_UNSPECIFIED: _ClassVar[VarianceReduction]
    VARIANCE_REDUCTION_AUTO: _ClassVar[VarianceReduction]
    VARIANCE_REDUCTION_NONE: _ClassVar[VarianceReduction]
GROUPING_UNSPECIFIED: Grouping
GROUPING_FUEL: Grouping
GROUPING_AREA: Grouping
GROUPING_GENERATOR: Grouping
OUTAGE_CAUSE_UNSPECIFIED: OutageCause
OUTAGE_CAUSE_INDEPENDENT: OutageCause
OUTAGE_CAUSE_COMMON_MODE: OutageCause
OUTAGE_CAUSE_HIDDEN_FAILURE: OutageCause
MODEL_UNSPECIFIED: Model
MODEL_COPPERPLATE: Model
MODEL_DC: Model
MODEL_LINEAR_AC: Model
MODEL_AC: Model
MODEL_ZONAL: Model
SHARING_UNSPECIFIED: Sharing
SHARING_SHARED: Sharing
SHARING_OWN_FIRST: Sharing
REMEDY_UNSPECIFIED: Remedy
REMEDY_CAPACITORS: Remedy
REMEDY_REACTORS: Remedy
REMEDY_PHASE_SHIFTERS: Remedy
REMEDY_VOLTAGE_SET_POINTS: Remedy
REMEDY_TAPS: Remedy
REMEDY_STATIC_VAR: Remedy
REMEDY_SERIES_COMPENSATION: Remedy
REMEDY_LOAD_TRANSFER: Remedy
REMEDY_REDISPATCH: Remedy
REMEDY_INTERCHANGE: Remedy
REMEDY_INTERRUPTIBLE_LOAD: Remedy
REMEDY_FIRM_LOAD: Remedy
REMEDY_CRITICAL_LOAD: Remedy
METHOD_UNSPECIFIED: Method
METHOD_SAMPLE: Method
METHOD_ENUMERATE: Method
METHOD_WIND_CHIME: Method
METHOD_SEARCH: Method
METHOD_SEQUENTIAL: Method
METHOD_LIST: Method
LOAD_MODEL_UNSPECIFIED: LoadModel
LOAD_MODEL_PEAK: LoadModel
LOAD_MODEL_PROFILE: LoadModel
LOAD_MODEL_LEVELS: LoadModel
LOAD_MODEL_DAILY_PEAK: LoadModel
LOAD_MODEL_CURVE: LoadModel
RATING_UNSPECIFIED: Rating
RATING_CONTINUOUS: Rating
RATING_LONG: Rating
RATING_SHORT: Rating
SHEDDING_UNSPECIFIED: Shedding
SHEDDING_PRO_RATA: Shedding
SHEDDING_PRIORITY: Shedding
SHEDDING_MARKET: Shedding
VARIANCE_REDUCTION_UNSPECIFIED: VarianceReduction
VARIANCE_REDUCTION_AUTO: VarianceReduction
VARIANCE_REDUCTION_NONE: VarianceReduction

class StudyOptions(_message.Message):
    __slots__ = ("model", "method", "order", "min_probability", "samples", "cov", "seed", "load", "load_scale", "rating_scale", "rating", "shedding", "variance_reduction", "vmin", "vmax", "without", "single_linearisation", "market", "market_samples", "ignore_minimum_outputs", "branch_order", "unit_order", "coverage", "harmless_run", "generations", "population", "ignore", "hours_since_test", "years", "load_add_mw", "load_uncertainty", "base_load", "load_factor", "curves", "standard_days", "sampler", "batches", "study_area", "list_length", "uncompensated", "switch_shunts", "time_limit", "event_threshold_mw", "monitored", "sharing", "hour", "most_events", "area_load_add_mw", "load_add_area", "credits_by", "time", "weather_year")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    MIN_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    COV_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    LOAD_SCALE_FIELD_NUMBER: _ClassVar[int]
    RATING_SCALE_FIELD_NUMBER: _ClassVar[int]
    RATING_FIELD_NUMBER: _ClassVar[int]
    SHEDDING_FIELD_NUMBER: _ClassVar[int]
    VARIANCE_REDUCTION_FIELD_NUMBER: _ClassVar[int]
    VMIN_FIELD_NUMBER: _ClassVar[int]
    VMAX_FIELD_NUMBER: _ClassVar[int]
    WITHOUT_FIELD_NUMBER: _ClassVar[int]
    SINGLE_LINEARISATION_FIELD_NUMBER: _ClassVar[int]
    MARKET_FIELD_NUMBER: _ClassVar[int]
    MARKET_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    IGNORE_MINIMUM_OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    BRANCH_ORDER_FIELD_NUMBER: _ClassVar[int]
    UNIT_ORDER_FIELD_NUMBER: _ClassVar[int]
    COVERAGE_FIELD_NUMBER: _ClassVar[int]
    HARMLESS_RUN_FIELD_NUMBER: _ClassVar[int]
    GENERATIONS_FIELD_NUMBER: _ClassVar[int]
    POPULATION_FIELD_NUMBER: _ClassVar[int]
    IGNORE_FIELD_NUMBER: _ClassVar[int]
    HOURS_SINCE_TEST_FIELD_NUMBER: _ClassVar[int]
    YEARS_FIELD_NUMBER: _ClassVar[int]
    LOAD_ADD_MW_FIELD_NUMBER: _ClassVar[int]
    LOAD_UNCERTAINTY_FIELD_NUMBER: _ClassVar[int]
    BASE_LOAD_FIELD_NUMBER: _ClassVar[int]
    LOAD_FACTOR_FIELD_NUMBER: _ClassVar[int]
    CURVES_FIELD_NUMBER: _ClassVar[int]
    STANDARD_DAYS_FIELD_NUMBER: _ClassVar[int]
    SAMPLER_FIELD_NUMBER: _ClassVar[int]
    BATCHES_FIELD_NUMBER: _ClassVar[int]
    STUDY_AREA_FIELD_NUMBER: _ClassVar[int]
    LIST_LENGTH_FIELD_NUMBER: _ClassVar[int]
    UNCOMPENSATED_FIELD_NUMBER: _ClassVar[int]
    SWITCH_SHUNTS_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    EVENT_THRESHOLD_MW_FIELD_NUMBER: _ClassVar[int]
    MONITORED_FIELD_NUMBER: _ClassVar[int]
    SHARING_FIELD_NUMBER: _ClassVar[int]
    HOUR_FIELD_NUMBER: _ClassVar[int]
    MOST_EVENTS_FIELD_NUMBER: _ClassVar[int]
    AREA_LOAD_ADD_MW_FIELD_NUMBER: _ClassVar[int]
    LOAD_ADD_AREA_FIELD_NUMBER: _ClassVar[int]
    CREDITS_BY_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    WEATHER_YEAR_FIELD_NUMBER: _ClassVar[int]
    model: Model
    method: Method
    order: int
    min_probability: float
    samples: int
    cov: float
    seed: int
    load: LoadModel
    load_scale: float
    rating_scale: float
    rating: Rating
    shedding: Shedding
    variance_reduction: VarianceReduction
    vmin: float
    vmax: float
    without: _containers.RepeatedScalarFieldContainer[Remedy]
    single_linearisation: bool
    market: bool
    market_samples: int
    ignore_minimum_outputs: bool
    branch_order: int
    unit_order: int
    coverage: float
    harmless_run: int
    generations: int
    population: int
    ignore: _containers.RepeatedScalarFieldContainer[OutageCause]
    hours_since_test: float
    years: int
    load_add_mw: float
    load_uncertainty: float
    base_load: float
    load_factor: float
    curves: bool
    standard_days: float
    sampler: Sampler
    batches: bool
    study_area: str
    list_length: int
    uncompensated: bool
    switch_shunts: bool
    time_limit: float
    event_threshold_mw: float
    monitored: str
    sharing: Sharing
    hour: int
    most_events: int
    area_load_add_mw: float
    load_add_area: str
    credits_by: Grouping
    time: str
    weather_year: str
    def __init__(self, model: _Optional[_Union[Model, str]] = ..., method: _Optional[_Union[Method, str]] = ..., order: _Optional[int] = ..., min_probability: _Optional[float] = ..., samples: _Optional[int] = ..., cov: _Optional[float] = ..., seed: _Optional[int] = ..., load: _Optional[_Union[LoadModel, str]] = ..., load_scale: _Optional[float] = ..., rating_scale: _Optional[float] = ..., rating: _Optional[_Union[Rating, str]] = ..., shedding: _Optional[_Union[Shedding, str]] = ..., variance_reduction: _Optional[_Union[VarianceReduction, str]] = ..., vmin: _Optional[float] = ..., vmax: _Optional[float] = ..., without: _Optional[_Iterable[_Union[Remedy, str]]] = ..., single_linearisation: _Optional[bool] = ..., market: _Optional[bool] = ..., market_samples: _Optional[int] = ..., ignore_minimum_outputs: _Optional[bool] = ..., branch_order: _Optional[int] = ..., unit_order: _Optional[int] = ..., coverage: _Optional[float] = ..., harmless_run: _Optional[int] = ..., generations: _Optional[int] = ..., population: _Optional[int] = ..., ignore: _Optional[_Iterable[_Union[OutageCause, str]]] = ..., hours_since_test: _Optional[float] = ..., years: _Optional[int] = ..., load_add_mw: _Optional[float] = ..., load_uncertainty: _Optional[float] = ..., base_load: _Optional[float] = ..., load_factor: _Optional[float] = ..., curves: _Optional[bool] = ..., standard_days: _Optional[float] = ..., sampler: _Optional[_Union[Sampler, _Mapping]] = ..., batches: _Optional[bool] = ..., study_area: _Optional[str] = ..., list_length: _Optional[int] = ..., uncompensated: _Optional[bool] = ..., switch_shunts: _Optional[bool] = ..., time_limit: _Optional[float] = ..., event_threshold_mw: _Optional[float] = ..., monitored: _Optional[str] = ..., sharing: _Optional[_Union[Sharing, str]] = ..., hour: _Optional[int] = ..., most_events: _Optional[int] = ..., area_load_add_mw: _Optional[float] = ..., load_add_area: _Optional[str] = ..., credits_by: _Optional[_Union[Grouping, str]] = ..., time: _Optional[str] = ..., weather_year: _Optional[str] = ...) -> None: ...

class Sampler(_message.Message):
    __slots__ = ("tilts", "net_of", "sums_critical_outages", "harsh_rows")
    TILTS_FIELD_NUMBER: _ClassVar[int]
    NET_OF_FIELD_NUMBER: _ClassVar[int]
    SUMS_CRITICAL_OUTAGES_FIELD_NUMBER: _ClassVar[int]
    HARSH_ROWS_FIELD_NUMBER: _ClassVar[int]
    tilts: _containers.RepeatedCompositeFieldContainer[Tilt]
    net_of: _containers.RepeatedScalarFieldContainer[str]
    sums_critical_outages: bool
    harsh_rows: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, tilts: _Optional[_Iterable[_Union[Tilt, _Mapping]]] = ..., net_of: _Optional[_Iterable[str]] = ..., sums_critical_outages: _Optional[bool] = ..., harsh_rows: _Optional[_Iterable[int]] = ...) -> None: ...

class Tilt(_message.Message):
    __slots__ = ("eighths", "per_mw", "network_factor", "factors", "per_load_mw", "forced", "rank_power")
    class FactorsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class ForcedEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    EIGHTHS_FIELD_NUMBER: _ClassVar[int]
    PER_MW_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FACTOR_FIELD_NUMBER: _ClassVar[int]
    FACTORS_FIELD_NUMBER: _ClassVar[int]
    PER_LOAD_MW_FIELD_NUMBER: _ClassVar[int]
    FORCED_FIELD_NUMBER: _ClassVar[int]
    RANK_POWER_FIELD_NUMBER: _ClassVar[int]
    eighths: int
    per_mw: float
    network_factor: float
    factors: _containers.ScalarMap[str, float]
    per_load_mw: float
    forced: _containers.ScalarMap[str, float]
    rank_power: float
    def __init__(self, eighths: _Optional[int] = ..., per_mw: _Optional[float] = ..., network_factor: _Optional[float] = ..., factors: _Optional[_Mapping[str, float]] = ..., per_load_mw: _Optional[float] = ..., forced: _Optional[_Mapping[str, float]] = ..., rank_power: _Optional[float] = ...) -> None: ...
