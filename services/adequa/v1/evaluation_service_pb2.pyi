from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import network_tables_pb2 as _network_tables_pb2
from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class EvaluateStatesRequest(_message.Message):
    __slots__ = ("case", "options", "states", "explain", "at_peak")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    EXPLAIN_FIELD_NUMBER: _ClassVar[int]
    AT_PEAK_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    states: _containers.RepeatedCompositeFieldContainer[_state_pb2.State]
    explain: bool
    at_peak: bool
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., states: _Optional[_Iterable[_Union[_state_pb2.State, _Mapping]]] = ..., explain: _Optional[bool] = ..., at_peak: _Optional[bool] = ...) -> None: ...

class EvaluateStatesResponse(_message.Message):
    __slots__ = ("outcomes", "warnings")
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    outcomes: _containers.RepeatedCompositeFieldContainer[_state_pb2.Outcome]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, outcomes: _Optional[_Iterable[_Union[_state_pb2.Outcome, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class ClearMarketRequest(_message.Message):
    __slots__ = ("case", "options", "intervals", "at_peak", "takes_partial_answer")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    INTERVALS_FIELD_NUMBER: _ClassVar[int]
    AT_PEAK_FIELD_NUMBER: _ClassVar[int]
    TAKES_PARTIAL_ANSWER_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    intervals: _containers.RepeatedCompositeFieldContainer[Interval]
    at_peak: bool
    takes_partial_answer: bool
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., intervals: _Optional[_Iterable[_Union[Interval, _Mapping]]] = ..., at_peak: _Optional[bool] = ..., takes_partial_answer: _Optional[bool] = ...) -> None: ...

class Interval(_message.Message):
    __slots__ = ("state", "offers", "bids")
    STATE_FIELD_NUMBER: _ClassVar[int]
    OFFERS_FIELD_NUMBER: _ClassVar[int]
    BIDS_FIELD_NUMBER: _ClassVar[int]
    state: _state_pb2.State
    offers: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Offer]
    bids: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Bid]
    def __init__(self, state: _Optional[_Union[_state_pb2.State, _Mapping]] = ..., offers: _Optional[_Iterable[_Union[_network_tables_pb2.Offer, _Mapping]]] = ..., bids: _Optional[_Iterable[_Union[_network_tables_pb2.Bid, _Mapping]]] = ...) -> None: ...

class ClearMarketResponse(_message.Message):
    __slots__ = ("clearings", "warnings")
    CLEARINGS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    clearings: _containers.RepeatedCompositeFieldContainer[Clearing]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, clearings: _Optional[_Iterable[_Union[Clearing, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class Clearing(_message.Message):
    __slots__ = ("failed", "cost_per_h", "bid_value_per_h", "congestion_rent_per_h", "shed_mw", "generators", "bids", "buses", "congestion", "de_energised")
    FAILED_FIELD_NUMBER: _ClassVar[int]
    COST_PER_H_FIELD_NUMBER: _ClassVar[int]
    BID_VALUE_PER_H_FIELD_NUMBER: _ClassVar[int]
    CONGESTION_RENT_PER_H_FIELD_NUMBER: _ClassVar[int]
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    BIDS_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    CONGESTION_FIELD_NUMBER: _ClassVar[int]
    DE_ENERGISED_FIELD_NUMBER: _ClassVar[int]
    failed: bool
    cost_per_h: float
    bid_value_per_h: float
    congestion_rent_per_h: float
    shed_mw: float
    generators: _containers.RepeatedCompositeFieldContainer[Award]
    bids: _containers.RepeatedCompositeFieldContainer[Award]
    buses: _containers.RepeatedCompositeFieldContainer[BusPrice]
    congestion: _containers.RepeatedCompositeFieldContainer[_state_pb2.BindingLimit]
    de_energised: bool
    def __init__(self, failed: _Optional[bool] = ..., cost_per_h: _Optional[float] = ..., bid_value_per_h: _Optional[float] = ..., congestion_rent_per_h: _Optional[float] = ..., shed_mw: _Optional[float] = ..., generators: _Optional[_Iterable[_Union[Award, _Mapping]]] = ..., bids: _Optional[_Iterable[_Union[Award, _Mapping]]] = ..., buses: _Optional[_Iterable[_Union[BusPrice, _Mapping]]] = ..., congestion: _Optional[_Iterable[_Union[_state_pb2.BindingLimit, _Mapping]]] = ..., de_energised: _Optional[bool] = ...) -> None: ...

class Award(_message.Message):
    __slots__ = ("id", "mw")
    ID_FIELD_NUMBER: _ClassVar[int]
    MW_FIELD_NUMBER: _ClassVar[int]
    id: str
    mw: float
    def __init__(self, id: _Optional[str] = ..., mw: _Optional[float] = ...) -> None: ...

class BusPrice(_message.Message):
    __slots__ = ("bus", "price_per_mwh", "shed_mw")
    BUS_FIELD_NUMBER: _ClassVar[int]
    PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    bus: str
    price_per_mwh: float
    shed_mw: float
    def __init__(self, bus: _Optional[str] = ..., price_per_mwh: _Optional[float] = ..., shed_mw: _Optional[float] = ...) -> None: ...
