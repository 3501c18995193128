from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Result(_message.Message):
    __slots__ = ("format_version", "system", "buses", "covered_probability", "work", "warnings", "failed_probability", "failed_states", "hours", "options", "case_title", "case_hash", "product_version", "market")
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
    def __init__(self, format_version: _Optional[int] = ..., system: _Optional[_Union[Indices, _Mapping]] = ..., buses: _Optional[_Iterable[_Union[Indices, _Mapping]]] = ..., covered_probability: _Optional[float] = ..., work: _Optional[_Union[Work, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., failed_probability: _Optional[float] = ..., failed_states: _Optional[_Iterable[_Union[_state_pb2.State, _Mapping]]] = ..., hours: _Optional[float] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., case_title: _Optional[str] = ..., case_hash: _Optional[str] = ..., product_version: _Optional[str] = ..., market: _Optional[_Union[MarketFigures, _Mapping]] = ...) -> None: ...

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
    __slots__ = ("bus", "lolp", "lole_h", "edns_mw", "eens_mwh", "lolf", "duration_h", "bpec_min", "interruption_cost")
    BUS_FIELD_NUMBER: _ClassVar[int]
    LOLP_FIELD_NUMBER: _ClassVar[int]
    LOLE_H_FIELD_NUMBER: _ClassVar[int]
    EDNS_MW_FIELD_NUMBER: _ClassVar[int]
    EENS_MWH_FIELD_NUMBER: _ClassVar[int]
    LOLF_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    BPEC_MIN_FIELD_NUMBER: _ClassVar[int]
    INTERRUPTION_COST_FIELD_NUMBER: _ClassVar[int]
    bus: str
    lolp: Estimate
    lole_h: Estimate
    edns_mw: Estimate
    eens_mwh: Estimate
    lolf: Estimate
    duration_h: Estimate
    bpec_min: Estimate
    interruption_cost: Estimate
    def __init__(self, bus: _Optional[str] = ..., lolp: _Optional[_Union[Estimate, _Mapping]] = ..., lole_h: _Optional[_Union[Estimate, _Mapping]] = ..., edns_mw: _Optional[_Union[Estimate, _Mapping]] = ..., eens_mwh: _Optional[_Union[Estimate, _Mapping]] = ..., lolf: _Optional[_Union[Estimate, _Mapping]] = ..., duration_h: _Optional[_Union[Estimate, _Mapping]] = ..., bpec_min: _Optional[_Union[Estimate, _Mapping]] = ..., interruption_cost: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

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
