from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Verdict(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    VERDICT_UNSPECIFIED: _ClassVar[Verdict]
    VERDICT_MEETS: _ClassVar[Verdict]
    VERDICT_FAILS: _ClassVar[Verdict]
    VERDICT_TOO_CLOSE_TO_TELL: _ClassVar[Verdict]
VERDICT_UNSPECIFIED: Verdict
VERDICT_MEETS: Verdict
VERDICT_FAILS: Verdict
VERDICT_TOO_CLOSE_TO_TELL: Verdict

class Result(_message.Message):
    __slots__ = ("format_version", "system", "buses", "covered_probability", "work", "warnings", "failed_probability", "failed_states", "hours", "options", "case_title", "case_hash", "product_version", "market", "outage_causes", "worst_states", "diagnosis", "chronology", "curves", "batches", "reduction", "convergence", "areas", "generation_only", "non_consequential", "class_credits", "emergency_steps", "seasons")
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    COVERED_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    WORK_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    FAILED_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    FAILED_STATES_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    CASE_TITLE_FIELD_NUMBER: _ClassVar[int]
    CASE_HASH_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_VERSION_FIELD_NUMBER: _ClassVar[int]
    MARKET_FIELD_NUMBER: _ClassVar[int]
    OUTAGE_CAUSES_FIELD_NUMBER: _ClassVar[int]
    WORST_STATES_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSIS_FIELD_NUMBER: _ClassVar[int]
    CHRONOLOGY_FIELD_NUMBER: _ClassVar[int]
    CURVES_FIELD_NUMBER: _ClassVar[int]
    BATCHES_FIELD_NUMBER: _ClassVar[int]
    REDUCTION_FIELD_NUMBER: _ClassVar[int]
    CONVERGENCE_FIELD_NUMBER: _ClassVar[int]
    AREAS_FIELD_NUMBER: _ClassVar[int]
    GENERATION_ONLY_FIELD_NUMBER: _ClassVar[int]
    NON_CONSEQUENTIAL_FIELD_NUMBER: _ClassVar[int]
    CLASS_CREDITS_FIELD_NUMBER: _ClassVar[int]
    EMERGENCY_STEPS_FIELD_NUMBER: _ClassVar[int]
    SEASONS_FIELD_NUMBER: _ClassVar[int]
    format_version: int
    system: Indices
    buses: _containers.RepeatedCompositeFieldContainer[Indices]
    covered_probability: float
    work: Work
    warnings: _containers.RepeatedScalarFieldContainer[str]
    failed_probability: float
    failed_states: _containers.RepeatedCompositeFieldContainer[_state_pb2.State]
    hours: float
    options: _options_pb2.StudyOptions
    case_title: str
    case_hash: str
    product_version: str
    market: MarketFigures
    outage_causes: _containers.RepeatedCompositeFieldContainer[Indices]
    worst_states: _containers.RepeatedCompositeFieldContainer[WorstState]
    diagnosis: Diagnosis
    chronology: Chronology
    curves: _containers.RepeatedCompositeFieldContainer[EffectiveLoadCurve]
    batches: _containers.RepeatedCompositeFieldContainer[Batch]
    reduction: Reduction
    convergence: _containers.RepeatedCompositeFieldContainer[Step]
    areas: _containers.RepeatedCompositeFieldContainer[Indices]
    generation_only: Indices
    non_consequential: Indices
    class_credits: _containers.RepeatedCompositeFieldContainer[ClassCredit]
    emergency_steps: _containers.RepeatedCompositeFieldContainer[EmergencyStepUse]
    seasons: _containers.RepeatedCompositeFieldContainer[SeasonIndices]
    def __init__(self, format_version: _Optional[int] = ..., system: _Optional[_Union[Indices, _Mapping]] = ..., buses: _Optional[_Iterable[_Union[Indices, _Mapping]]] = ..., covered_probability: _Optional[float] = ..., work: _Optional[_Union[Work, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., failed_probability: _Optional[float] = ..., failed_states: _Optional[_Iterable[_Union[_state_pb2.State, _Mapping]]] = ..., hours: _Optional[float] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., case_title: _Optional[str] = ..., case_hash: _Optional[str] = ..., product_version: _Optional[str] = ..., market: _Optional[_Union[MarketFigures, _Mapping]] = ..., outage_causes: _Optional[_Iterable[_Union[Indices, _Mapping]]] = ..., worst_states: _Optional[_Iterable[_Union[WorstState, _Mapping]]] = ..., diagnosis: _Optional[_Union[Diagnosis, _Mapping]] = ..., chronology: _Optional[_Union[Chronology, _Mapping]] = ..., curves: _Optional[_Iterable[_Union[EffectiveLoadCurve, _Mapping]]] = ..., batches: _Optional[_Iterable[_Union[Batch, _Mapping]]] = ..., reduction: _Optional[_Union[Reduction, _Mapping]] = ..., convergence: _Optional[_Iterable[_Union[Step, _Mapping]]] = ..., areas: _Optional[_Iterable[_Union[Indices, _Mapping]]] = ..., generation_only: _Optional[_Union[Indices, _Mapping]] = ..., non_consequential: _Optional[_Union[Indices, _Mapping]] = ..., class_credits: _Optional[_Iterable[_Union[ClassCredit, _Mapping]]] = ..., emergency_steps: _Optional[_Iterable[_Union[EmergencyStepUse, _Mapping]]] = ..., seasons: _Optional[_Iterable[_Union[SeasonIndices, _Mapping]]] = ...) -> None: ...

class EmergencyStepUse(_message.Message):
    __slots__ = ("step", "generators", "hours", "days", "energy_mwh")
    STEP_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    DAYS_FIELD_NUMBER: _ClassVar[int]
    ENERGY_MWH_FIELD_NUMBER: _ClassVar[int]
    step: int
    generators: _containers.RepeatedScalarFieldContainer[str]
    hours: Estimate
    days: Estimate
    energy_mwh: Estimate
    def __init__(self, step: _Optional[int] = ..., generators: _Optional[_Iterable[str]] = ..., hours: _Optional[_Union[Estimate, _Mapping]] = ..., days: _Optional[_Union[Estimate, _Mapping]] = ..., energy_mwh: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

class ClassCredit(_message.Message):
    __slots__ = ("name", "size_mw", "marginal_credit", "copper_plate_credit")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SIZE_MW_FIELD_NUMBER: _ClassVar[int]
    MARGINAL_CREDIT_FIELD_NUMBER: _ClassVar[int]
    COPPER_PLATE_CREDIT_FIELD_NUMBER: _ClassVar[int]
    name: str
    size_mw: float
    marginal_credit: Estimate
    copper_plate_credit: Estimate
    def __init__(self, name: _Optional[str] = ..., size_mw: _Optional[float] = ..., marginal_credit: _Optional[_Union[Estimate, _Mapping]] = ..., copper_plate_credit: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ("states", "lole_h", "eens_mwh")
    STATES_FIELD_NUMBER: _ClassVar[int]
    LOLE_H_FIELD_NUMBER: _ClassVar[int]
    EENS_MWH_FIELD_NUMBER: _ClassVar[int]
    states: int
    lole_h: Estimate
    eens_mwh: Estimate
    def __init__(self, states: _Optional[int] = ..., lole_h: _Optional[_Union[Estimate, _Mapping]] = ..., eens_mwh: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

class WorstState(_message.Message):
    __slots__ = ("events", "out", "cause", "probability", "eens_mwh", "like_states")
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    OUT_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    EENS_MWH_FIELD_NUMBER: _ClassVar[int]
    LIKE_STATES_FIELD_NUMBER: _ClassVar[int]
    events: _containers.RepeatedScalarFieldContainer[str]
    out: _containers.RepeatedScalarFieldContainer[str]
    cause: _options_pb2.OutageCause
    probability: float
    eens_mwh: float
    like_states: float
    def __init__(self, events: _Optional[_Iterable[str]] = ..., out: _Optional[_Iterable[str]] = ..., cause: _Optional[_Union[_options_pb2.OutageCause, str]] = ..., probability: _Optional[float] = ..., eens_mwh: _Optional[float] = ..., like_states: _Optional[float] = ...) -> None: ...

class Diagnosis(_message.Message):
    __slots__ = ("generation_mwh", "islanding_mwh", "congestion_mwh", "voltage_mwh", "outages", "branch_ratings", "bus_capacities")
    GENERATION_MWH_FIELD_NUMBER: _ClassVar[int]
    ISLANDING_MWH_FIELD_NUMBER: _ClassVar[int]
    CONGESTION_MWH_FIELD_NUMBER: _ClassVar[int]
    VOLTAGE_MWH_FIELD_NUMBER: _ClassVar[int]
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    BRANCH_RATINGS_FIELD_NUMBER: _ClassVar[int]
    BUS_CAPACITIES_FIELD_NUMBER: _ClassVar[int]
    generation_mwh: Estimate
    islanding_mwh: Estimate
    congestion_mwh: Estimate
    voltage_mwh: Estimate
    outages: _containers.RepeatedCompositeFieldContainer[Saving]
    branch_ratings: _containers.RepeatedCompositeFieldContainer[Saving]
    bus_capacities: _containers.RepeatedCompositeFieldContainer[Saving]
    def __init__(self, generation_mwh: _Optional[_Union[Estimate, _Mapping]] = ..., islanding_mwh: _Optional[_Union[Estimate, _Mapping]] = ..., congestion_mwh: _Optional[_Union[Estimate, _Mapping]] = ..., voltage_mwh: _Optional[_Union[Estimate, _Mapping]] = ..., outages: _Optional[_Iterable[_Union[Saving, _Mapping]]] = ..., branch_ratings: _Optional[_Iterable[_Union[Saving, _Mapping]]] = ..., bus_capacities: _Optional[_Iterable[_Union[Saving, _Mapping]]] = ...) -> None: ...

class Saving(_message.Message):
    __slots__ = ("id", "eens_mwh", "interruption_cost")
    ID_FIELD_NUMBER: _ClassVar[int]
    EENS_MWH_FIELD_NUMBER: _ClassVar[int]
    INTERRUPTION_COST_FIELD_NUMBER: _ClassVar[int]
    id: str
    eens_mwh: Estimate
    interruption_cost: Estimate
    def __init__(self, id: _Optional[str] = ..., eens_mwh: _Optional[_Union[Estimate, _Mapping]] = ..., interruption_cost: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

class Chronology(_message.Message):
    __slots__ = ("loss_hours", "loss_days", "loss_events", "normalised_ens_ppm", "event_duration_h", "event_depth_mw", "event_energy_mwh", "yearly_loss_hours", "yearly_ens_mwh", "lole_h_by_month_and_hour", "eens_mwh_by_month_and_hour", "verdict", "events", "hourly_risk")
    LOSS_HOURS_FIELD_NUMBER: _ClassVar[int]
    LOSS_DAYS_FIELD_NUMBER: _ClassVar[int]
    LOSS_EVENTS_FIELD_NUMBER: _ClassVar[int]
    NORMALISED_ENS_PPM_FIELD_NUMBER: _ClassVar[int]
    EVENT_DURATION_H_FIELD_NUMBER: _ClassVar[int]
    EVENT_DEPTH_MW_FIELD_NUMBER: _ClassVar[int]
    EVENT_ENERGY_MWH_FIELD_NUMBER: _ClassVar[int]
    YEARLY_LOSS_HOURS_FIELD_NUMBER: _ClassVar[int]
    YEARLY_ENS_MWH_FIELD_NUMBER: _ClassVar[int]
    LOLE_H_BY_MONTH_AND_HOUR_FIELD_NUMBER: _ClassVar[int]
    EENS_MWH_BY_MONTH_AND_HOUR_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    HOURLY_RISK_FIELD_NUMBER: _ClassVar[int]
    loss_hours: Estimate
    loss_days: Estimate
    loss_events: Estimate
    normalised_ens_ppm: Estimate
    event_duration_h: Distribution
    event_depth_mw: Distribution
    event_energy_mwh: Distribution
    yearly_loss_hours: Distribution
    yearly_ens_mwh: Distribution
    lole_h_by_month_and_hour: _containers.RepeatedScalarFieldContainer[float]
    eens_mwh_by_month_and_hour: _containers.RepeatedScalarFieldContainer[float]
    verdict: Verdict
    events: _containers.RepeatedCompositeFieldContainer[LossEvent]
    hourly_risk: _containers.RepeatedCompositeFieldContainer[HourlyRisk]
    def __init__(self, loss_hours: _Optional[_Union[Estimate, _Mapping]] = ..., loss_days: _Optional[_Union[Estimate, _Mapping]] = ..., loss_events: _Optional[_Union[Estimate, _Mapping]] = ..., normalised_ens_ppm: _Optional[_Union[Estimate, _Mapping]] = ..., event_duration_h: _Optional[_Union[Distribution, _Mapping]] = ..., event_depth_mw: _Optional[_Union[Distribution, _Mapping]] = ..., event_energy_mwh: _Optional[_Union[Distribution, _Mapping]] = ..., yearly_loss_hours: _Optional[_Union[Distribution, _Mapping]] = ..., yearly_ens_mwh: _Optional[_Union[Distribution, _Mapping]] = ..., lole_h_by_month_and_hour: _Optional[_Iterable[float]] = ..., eens_mwh_by_month_and_hour: _Optional[_Iterable[float]] = ..., verdict: _Optional[_Union[Verdict, str]] = ..., events: _Optional[_Iterable[_Union[LossEvent, _Mapping]]] = ..., hourly_risk: _Optional[_Iterable[_Union[HourlyRisk, _Mapping]]] = ...) -> None: ...

class SeasonIndices(_message.Message):
    __slots__ = ("season", "lole_h", "eens_mwh", "loss_days")
    SEASON_FIELD_NUMBER: _ClassVar[int]
    LOLE_H_FIELD_NUMBER: _ClassVar[int]
    EENS_MWH_FIELD_NUMBER: _ClassVar[int]
    LOSS_DAYS_FIELD_NUMBER: _ClassVar[int]
    season: str
    lole_h: Estimate
    eens_mwh: Estimate
    loss_days: Estimate
    def __init__(self, season: _Optional[str] = ..., lole_h: _Optional[_Union[Estimate, _Mapping]] = ..., eens_mwh: _Optional[_Union[Estimate, _Mapping]] = ..., loss_days: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

class LossEvent(_message.Message):
    __slots__ = ("year", "start_h", "duration_h", "depth_mw", "energy_mwh", "areas", "outages", "weather_year", "time", "season")
    YEAR_FIELD_NUMBER: _ClassVar[int]
    START_H_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    DEPTH_MW_FIELD_NUMBER: _ClassVar[int]
    ENERGY_MWH_FIELD_NUMBER: _ClassVar[int]
    AREAS_FIELD_NUMBER: _ClassVar[int]
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    WEATHER_YEAR_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    SEASON_FIELD_NUMBER: _ClassVar[int]
    year: int
    start_h: float
    duration_h: float
    depth_mw: float
    energy_mwh: float
    areas: _containers.RepeatedScalarFieldContainer[str]
    outages: _containers.RepeatedScalarFieldContainer[str]
    weather_year: str
    time: str
    season: str
    def __init__(self, year: _Optional[int] = ..., start_h: _Optional[float] = ..., duration_h: _Optional[float] = ..., depth_mw: _Optional[float] = ..., energy_mwh: _Optional[float] = ..., areas: _Optional[_Iterable[str]] = ..., outages: _Optional[_Iterable[str]] = ..., weather_year: _Optional[str] = ..., time: _Optional[str] = ..., season: _Optional[str] = ...) -> None: ...

class HourlyRisk(_message.Message):
    __slots__ = ("area", "hour", "lole_h", "eens_mwh", "weather_year", "time")
    AREA_FIELD_NUMBER: _ClassVar[int]
    HOUR_FIELD_NUMBER: _ClassVar[int]
    LOLE_H_FIELD_NUMBER: _ClassVar[int]
    EENS_MWH_FIELD_NUMBER: _ClassVar[int]
    WEATHER_YEAR_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    area: str
    hour: _containers.RepeatedScalarFieldContainer[int]
    lole_h: _containers.RepeatedScalarFieldContainer[float]
    eens_mwh: _containers.RepeatedScalarFieldContainer[float]
    weather_year: _containers.RepeatedScalarFieldContainer[str]
    time: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, area: _Optional[str] = ..., hour: _Optional[_Iterable[int]] = ..., lole_h: _Optional[_Iterable[float]] = ..., eens_mwh: _Optional[_Iterable[float]] = ..., weather_year: _Optional[_Iterable[str]] = ..., time: _Optional[_Iterable[str]] = ...) -> None: ...

class Distribution(_message.Message):
    __slots__ = ("mean", "largest", "tails")
    MEAN_FIELD_NUMBER: _ClassVar[int]
    LARGEST_FIELD_NUMBER: _ClassVar[int]
    TAILS_FIELD_NUMBER: _ClassVar[int]
    mean: float
    largest: float
    tails: _containers.RepeatedCompositeFieldContainer[Tail]
    def __init__(self, mean: _Optional[float] = ..., largest: _Optional[float] = ..., tails: _Optional[_Iterable[_Union[Tail, _Mapping]]] = ...) -> None: ...

class Tail(_message.Message):
    __slots__ = ("level", "var", "cvar")
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    VAR_FIELD_NUMBER: _ClassVar[int]
    CVAR_FIELD_NUMBER: _ClassVar[int]
    level: float
    var: Estimate
    cvar: Estimate
    def __init__(self, level: _Optional[float] = ..., var: _Optional[_Union[Estimate, _Mapping]] = ..., cvar: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

class EffectiveLoadCurve(_message.Message):
    __slots__ = ("bus", "peak_mw", "load_mw", "hours", "lole_h", "eens_mwh", "direct_lole_h", "direct_eens_mwh")
    BUS_FIELD_NUMBER: _ClassVar[int]
    PEAK_MW_FIELD_NUMBER: _ClassVar[int]
    LOAD_MW_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    LOLE_H_FIELD_NUMBER: _ClassVar[int]
    EENS_MWH_FIELD_NUMBER: _ClassVar[int]
    DIRECT_LOLE_H_FIELD_NUMBER: _ClassVar[int]
    DIRECT_EENS_MWH_FIELD_NUMBER: _ClassVar[int]
    bus: str
    peak_mw: float
    load_mw: _containers.RepeatedScalarFieldContainer[float]
    hours: _containers.RepeatedScalarFieldContainer[float]
    lole_h: Estimate
    eens_mwh: Estimate
    direct_lole_h: Estimate
    direct_eens_mwh: Estimate
    def __init__(self, bus: _Optional[str] = ..., peak_mw: _Optional[float] = ..., load_mw: _Optional[_Iterable[float]] = ..., hours: _Optional[_Iterable[float]] = ..., lole_h: _Optional[_Union[Estimate, _Mapping]] = ..., eens_mwh: _Optional[_Union[Estimate, _Mapping]] = ..., direct_lole_h: _Optional[_Union[Estimate, _Mapping]] = ..., direct_eens_mwh: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

class Batch(_message.Message):
    __slots__ = ("lole_h", "eens_mwh", "lolf", "interruption_cost")
    LOLE_H_FIELD_NUMBER: _ClassVar[int]
    EENS_MWH_FIELD_NUMBER: _ClassVar[int]
    LOLF_FIELD_NUMBER: _ClassVar[int]
    INTERRUPTION_COST_FIELD_NUMBER: _ClassVar[int]
    lole_h: float
    eens_mwh: float
    lolf: float
    interruption_cost: float
    def __init__(self, lole_h: _Optional[float] = ..., eens_mwh: _Optional[float] = ..., lolf: _Optional[float] = ..., interruption_cost: _Optional[float] = ...) -> None: ...

class Reduction(_message.Message):
    __slots__ = ("study_buses", "buses_before", "buses_removed", "zones", "limits", "mean_error", "weighted_error", "samples", "rounds", "speed_up")
    STUDY_BUSES_FIELD_NUMBER: _ClassVar[int]
    BUSES_BEFORE_FIELD_NUMBER: _ClassVar[int]
    BUSES_REMOVED_FIELD_NUMBER: _ClassVar[int]
    ZONES_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    MEAN_ERROR_FIELD_NUMBER: _ClassVar[int]
    WEIGHTED_ERROR_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    SPEED_UP_FIELD_NUMBER: _ClassVar[int]
    study_buses: _containers.RepeatedScalarFieldContainer[str]
    buses_before: int
    buses_removed: int
    zones: int
    limits: int
    mean_error: Estimate
    weighted_error: Estimate
    samples: int
    rounds: int
    speed_up: float
    def __init__(self, study_buses: _Optional[_Iterable[str]] = ..., buses_before: _Optional[int] = ..., buses_removed: _Optional[int] = ..., zones: _Optional[int] = ..., limits: _Optional[int] = ..., mean_error: _Optional[_Union[Estimate, _Mapping]] = ..., weighted_error: _Optional[_Union[Estimate, _Mapping]] = ..., samples: _Optional[int] = ..., rounds: _Optional[int] = ..., speed_up: _Optional[float] = ...) -> None: ...

class MarketFigures(_message.Message):
    __slots__ = ("cost", "congestion_rent", "buses", "clearings")
    COST_FIELD_NUMBER: _ClassVar[int]
    CONGESTION_RENT_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    CLEARINGS_FIELD_NUMBER: _ClassVar[int]
    cost: Estimate
    congestion_rent: Estimate
    buses: _containers.RepeatedCompositeFieldContainer[MeanPrice]
    clearings: int
    def __init__(self, cost: _Optional[_Union[Estimate, _Mapping]] = ..., congestion_rent: _Optional[_Union[Estimate, _Mapping]] = ..., buses: _Optional[_Iterable[_Union[MeanPrice, _Mapping]]] = ..., clearings: _Optional[int] = ...) -> None: ...

class MeanPrice(_message.Message):
    __slots__ = ("bus", "price_per_mwh")
    BUS_FIELD_NUMBER: _ClassVar[int]
    PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    bus: str
    price_per_mwh: Estimate
    def __init__(self, bus: _Optional[str] = ..., price_per_mwh: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

class Indices(_message.Message):
    __slots__ = ("bus", "lolp", "lole_h", "edns_mw", "eens_mwh", "lolf", "duration_h", "bpec_min", "interruption_cost", "lole_d", "cause", "area", "name", "loss_days", "verdict")
    BUS_FIELD_NUMBER: _ClassVar[int]
    LOLP_FIELD_NUMBER: _ClassVar[int]
    LOLE_H_FIELD_NUMBER: _ClassVar[int]
    EDNS_MW_FIELD_NUMBER: _ClassVar[int]
    EENS_MWH_FIELD_NUMBER: _ClassVar[int]
    LOLF_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    BPEC_MIN_FIELD_NUMBER: _ClassVar[int]
    INTERRUPTION_COST_FIELD_NUMBER: _ClassVar[int]
    LOLE_D_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    AREA_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    LOSS_DAYS_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    bus: str
    lolp: Estimate
    lole_h: Estimate
    edns_mw: Estimate
    eens_mwh: Estimate
    lolf: Estimate
    duration_h: Estimate
    bpec_min: Estimate
    interruption_cost: Estimate
    lole_d: Estimate
    cause: _options_pb2.OutageCause
    area: str
    name: str
    loss_days: Estimate
    verdict: Verdict
    def __init__(self, bus: _Optional[str] = ..., lolp: _Optional[_Union[Estimate, _Mapping]] = ..., lole_h: _Optional[_Union[Estimate, _Mapping]] = ..., edns_mw: _Optional[_Union[Estimate, _Mapping]] = ..., eens_mwh: _Optional[_Union[Estimate, _Mapping]] = ..., lolf: _Optional[_Union[Estimate, _Mapping]] = ..., duration_h: _Optional[_Union[Estimate, _Mapping]] = ..., bpec_min: _Optional[_Union[Estimate, _Mapping]] = ..., interruption_cost: _Optional[_Union[Estimate, _Mapping]] = ..., lole_d: _Optional[_Union[Estimate, _Mapping]] = ..., cause: _Optional[_Union[_options_pb2.OutageCause, str]] = ..., area: _Optional[str] = ..., name: _Optional[str] = ..., loss_days: _Optional[_Union[Estimate, _Mapping]] = ..., verdict: _Optional[_Union[Verdict, str]] = ...) -> None: ...

class Estimate(_message.Message):
    __slots__ = ("value", "standard_error", "lower", "upper")
    VALUE_FIELD_NUMBER: _ClassVar[int]
    STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    value: float
    standard_error: float
    lower: float
    upper: float
    def __init__(self, value: _Optional[float] = ..., standard_error: _Optional[float] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ...) -> None: ...

class Work(_message.Message):
    __slots__ = ("states", "seconds", "solves")
    STATES_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    SOLVES_FIELD_NUMBER: _ClassVar[int]
    states: int
    seconds: float
    solves: int
    def __init__(self, states: _Optional[int] = ..., seconds: _Optional[float] = ..., solves: _Optional[int] = ...) -> None: ...
