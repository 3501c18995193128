from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor

class Wind(_message.Message):
    __slots__ = ("id", "weibull_shape", "weibull_scale_ms", "speed_series", "states", "duration_h")
    ID_FIELD_NUMBER: _ClassVar[int]
    WEIBULL_SHAPE_FIELD_NUMBER: _ClassVar[int]
    WEIBULL_SCALE_MS_FIELD_NUMBER: _ClassVar[int]
    SPEED_SERIES_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    id: str
    weibull_shape: float
    weibull_scale_ms: float
    speed_series: str
    states: int
    duration_h: float
    def __init__(self, id: _Optional[str] = ..., weibull_shape: _Optional[float] = ..., weibull_scale_ms: _Optional[float] = ..., speed_series: _Optional[str] = ..., states: _Optional[int] = ..., duration_h: _Optional[float] = ...) -> None: ...

class UnitState(_message.Message):
    __slots__ = ("id", "generator", "capacity_mw", "probability", "duration_h")
    ID_FIELD_NUMBER: _ClassVar[int]
    GENERATOR_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_MW_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    id: str
    generator: str
    capacity_mw: float
    probability: float
    duration_h: float
    def __init__(self, id: _Optional[str] = ..., generator: _Optional[str] = ..., capacity_mw: _Optional[float] = ..., probability: _Optional[float] = ..., duration_h: _Optional[float] = ...) -> None: ...

class UnitTransition(_message.Message):
    __slots__ = ("id", "generator", "from_mw", "to_mw", "rate_per_yr")
    ID_FIELD_NUMBER: _ClassVar[int]
    GENERATOR_FIELD_NUMBER: _ClassVar[int]
    FROM_MW_FIELD_NUMBER: _ClassVar[int]
    TO_MW_FIELD_NUMBER: _ClassVar[int]
    RATE_PER_YR_FIELD_NUMBER: _ClassVar[int]
    id: str
    generator: str
    from_mw: float
    to_mw: float
    rate_per_yr: float
    def __init__(self, id: _Optional[str] = ..., generator: _Optional[str] = ..., from_mw: _Optional[float] = ..., to_mw: _Optional[float] = ..., rate_per_yr: _Optional[float] = ...) -> None: ...

class Contingency(_message.Message):
    __slots__ = ("id", "members", "failure_rate_per_yr", "repair_h")
    ID_FIELD_NUMBER: _ClassVar[int]
    MEMBERS_FIELD_NUMBER: _ClassVar[int]
    FAILURE_RATE_PER_YR_FIELD_NUMBER: _ClassVar[int]
    REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    id: str
    members: str
    failure_rate_per_yr: float
    repair_h: float
    def __init__(self, id: _Optional[str] = ..., members: _Optional[str] = ..., failure_rate_per_yr: _Optional[float] = ..., repair_h: _Optional[float] = ...) -> None: ...

class Substation(_message.Message):
    __slots__ = ("id", "stuck_probability", "failure_rate_per_yr", "repair_h", "hours_since_test", "bus", "layout", "bays", "switching_h", "busbar_rate_per_yr", "busbar_repair_h")
    ID_FIELD_NUMBER: _ClassVar[int]
    STUCK_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    FAILURE_RATE_PER_YR_FIELD_NUMBER: _ClassVar[int]
    REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    HOURS_SINCE_TEST_FIELD_NUMBER: _ClassVar[int]
    BUS_FIELD_NUMBER: _ClassVar[int]
    LAYOUT_FIELD_NUMBER: _ClassVar[int]
    BAYS_FIELD_NUMBER: _ClassVar[int]
    SWITCHING_H_FIELD_NUMBER: _ClassVar[int]
    BUSBAR_RATE_PER_YR_FIELD_NUMBER: _ClassVar[int]
    BUSBAR_REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    id: str
    stuck_probability: float
    failure_rate_per_yr: float
    repair_h: float
    hours_since_test: float
    bus: str
    layout: str
    bays: str
    switching_h: float
    busbar_rate_per_yr: float
    busbar_repair_h: float
    def __init__(self, id: _Optional[str] = ..., stuck_probability: _Optional[float] = ..., failure_rate_per_yr: _Optional[float] = ..., repair_h: _Optional[float] = ..., hours_since_test: _Optional[float] = ..., bus: _Optional[str] = ..., layout: _Optional[str] = ..., bays: _Optional[str] = ..., switching_h: _Optional[float] = ..., busbar_rate_per_yr: _Optional[float] = ..., busbar_repair_h: _Optional[float] = ...) -> None: ...

class Node(_message.Message):
    __slots__ = ("id", "bus", "elements", "failure_rate_per_yr", "repair_h")
    ID_FIELD_NUMBER: _ClassVar[int]
    BUS_FIELD_NUMBER: _ClassVar[int]
    ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    FAILURE_RATE_PER_YR_FIELD_NUMBER: _ClassVar[int]
    REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    id: str
    bus: str
    elements: str
    failure_rate_per_yr: float
    repair_h: float
    def __init__(self, id: _Optional[str] = ..., bus: _Optional[str] = ..., elements: _Optional[str] = ..., failure_rate_per_yr: _Optional[float] = ..., repair_h: _Optional[float] = ...) -> None: ...

class TripGroup(_message.Message):
    __slots__ = ("id", "stuck_probability", "failure_rate_per_yr", "repair_h", "hours_since_test")
    ID_FIELD_NUMBER: _ClassVar[int]
    STUCK_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    FAILURE_RATE_PER_YR_FIELD_NUMBER: _ClassVar[int]
    REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    HOURS_SINCE_TEST_FIELD_NUMBER: _ClassVar[int]
    id: str
    stuck_probability: float
    failure_rate_per_yr: float
    repair_h: float
    hours_since_test: float
    def __init__(self, id: _Optional[str] = ..., stuck_probability: _Optional[float] = ..., failure_rate_per_yr: _Optional[float] = ..., repair_h: _Optional[float] = ..., hours_since_test: _Optional[float] = ...) -> None: ...

class Breaker(_message.Message):
    __slots__ = ("id", "stuck_probability", "failure_rate_per_yr", "repair_h", "hours_since_test", "from_node", "to_node", "trip_group", "switching_h")
    ID_FIELD_NUMBER: _ClassVar[int]
    STUCK_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    FAILURE_RATE_PER_YR_FIELD_NUMBER: _ClassVar[int]
    REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    HOURS_SINCE_TEST_FIELD_NUMBER: _ClassVar[int]
    FROM_NODE_FIELD_NUMBER: _ClassVar[int]
    TO_NODE_FIELD_NUMBER: _ClassVar[int]
    TRIP_GROUP_FIELD_NUMBER: _ClassVar[int]
    SWITCHING_H_FIELD_NUMBER: _ClassVar[int]
    id: str
    stuck_probability: float
    failure_rate_per_yr: float
    repair_h: float
    hours_since_test: float
    from_node: str
    to_node: str
    trip_group: str
    switching_h: float
    def __init__(self, id: _Optional[str] = ..., stuck_probability: _Optional[float] = ..., failure_rate_per_yr: _Optional[float] = ..., repair_h: _Optional[float] = ..., hours_since_test: _Optional[float] = ..., from_node: _Optional[str] = ..., to_node: _Optional[str] = ..., trip_group: _Optional[str] = ..., switching_h: _Optional[float] = ...) -> None: ...

class WindSpeed(_message.Message):
    __slots__ = ("id", "wind", "speed_ms", "probability")
    ID_FIELD_NUMBER: _ClassVar[int]
    WIND_FIELD_NUMBER: _ClassVar[int]
    SPEED_MS_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    id: str
    wind: str
    speed_ms: float
    probability: float
    def __init__(self, id: _Optional[str] = ..., wind: _Optional[str] = ..., speed_ms: _Optional[float] = ..., probability: _Optional[float] = ...) -> None: ...

class PowerCurve(_message.Message):
    __slots__ = ("id", "curve", "speed_ms", "fraction")
    ID_FIELD_NUMBER: _ClassVar[int]
    CURVE_FIELD_NUMBER: _ClassVar[int]
    SPEED_MS_FIELD_NUMBER: _ClassVar[int]
    FRACTION_FIELD_NUMBER: _ClassVar[int]
    id: str
    curve: str
    speed_ms: float
    fraction: float
    def __init__(self, id: _Optional[str] = ..., curve: _Optional[str] = ..., speed_ms: _Optional[float] = ..., fraction: _Optional[float] = ...) -> None: ...

class Year(_message.Message):
    __slots__ = ("id", "first_hour", "hours", "weight", "start", "skips_leap_day")
    ID_FIELD_NUMBER: _ClassVar[int]
    FIRST_HOUR_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    SKIPS_LEAP_DAY_FIELD_NUMBER: _ClassVar[int]
    id: str
    first_hour: int
    hours: int
    weight: float
    start: str
    skips_leap_day: bool
    def __init__(self, id: _Optional[str] = ..., first_hour: _Optional[int] = ..., hours: _Optional[int] = ..., weight: _Optional[float] = ..., start: _Optional[str] = ..., skips_leap_day: _Optional[bool] = ...) -> None: ...

class LoadLevel(_message.Message):
    __slots__ = ("id", "probability", "fraction_of_peak", "v1", "v2")
    ID_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    FRACTION_OF_PEAK_FIELD_NUMBER: _ClassVar[int]
    V1_FIELD_NUMBER: _ClassVar[int]
    V2_FIELD_NUMBER: _ClassVar[int]
    id: str
    probability: float
    fraction_of_peak: float
    v1: float
    v2: float
    def __init__(self, id: _Optional[str] = ..., probability: _Optional[float] = ..., fraction_of_peak: _Optional[float] = ..., v1: _Optional[float] = ..., v2: _Optional[float] = ...) -> None: ...

class Season(_message.Message):
    __slots__ = ("id", "months", "first_day", "last_day")
    ID_FIELD_NUMBER: _ClassVar[int]
    MONTHS_FIELD_NUMBER: _ClassVar[int]
    FIRST_DAY_FIELD_NUMBER: _ClassVar[int]
    LAST_DAY_FIELD_NUMBER: _ClassVar[int]
    id: str
    months: str
    first_day: str
    last_day: str
    def __init__(self, id: _Optional[str] = ..., months: _Optional[str] = ..., first_day: _Optional[str] = ..., last_day: _Optional[str] = ...) -> None: ...

class LoadStep(_message.Message):
    __slots__ = ("id", "step", "multiplier", "probability", "area")
    ID_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    MULTIPLIER_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    AREA_FIELD_NUMBER: _ClassVar[int]
    id: str
    step: str
    multiplier: float
    probability: float
    area: str
    def __init__(self, id: _Optional[str] = ..., step: _Optional[str] = ..., multiplier: _Optional[float] = ..., probability: _Optional[float] = ..., area: _Optional[str] = ...) -> None: ...

class PlannedOutage(_message.Message):
    __slots__ = ("id", "component", "first_hour", "hours", "start", "end", "weather_year")
    ID_FIELD_NUMBER: _ClassVar[int]
    COMPONENT_FIELD_NUMBER: _ClassVar[int]
    FIRST_HOUR_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    WEATHER_YEAR_FIELD_NUMBER: _ClassVar[int]
    id: str
    component: str
    first_hour: int
    hours: int
    start: str
    end: str
    weather_year: str
    def __init__(self, id: _Optional[str] = ..., component: _Optional[str] = ..., first_hour: _Optional[int] = ..., hours: _Optional[int] = ..., start: _Optional[str] = ..., end: _Optional[str] = ..., weather_year: _Optional[str] = ...) -> None: ...

class TemperatureOutage(_message.Message):
    __slots__ = ("id", "outage_class", "temperature_c", "outage_percent")
    ID_FIELD_NUMBER: _ClassVar[int]
    OUTAGE_CLASS_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURE_C_FIELD_NUMBER: _ClassVar[int]
    OUTAGE_PERCENT_FIELD_NUMBER: _ClassVar[int]
    id: str
    outage_class: str
    temperature_c: float
    outage_percent: float
    def __init__(self, id: _Optional[str] = ..., outage_class: _Optional[str] = ..., temperature_c: _Optional[float] = ..., outage_percent: _Optional[float] = ...) -> None: ...
