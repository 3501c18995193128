from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RankMethod(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RANK_METHOD_UNSPECIFIED: _ClassVar[RankMethod]
    RANK_METHOD_STATE_LINEARISATION: _ClassVar[RankMethod]
    RANK_METHOD_INDEX_LINEARISATION: _ClassVar[RankMethod]
    RANK_METHOD_POWER_FLOW: _ClassVar[RankMethod]
    RANK_METHOD_UNCOMPENSATED: _ClassVar[RankMethod]

class RankIndex(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RANK_INDEX_UNSPECIFIED: _ClassVar[RankIndex]
    RANK_INDEX_BOTH: _ClassVar[RankIndex]
    RANK_INDEX_CURRENT: _ClassVar[RankIndex]
    RANK_INDEX_VOLTAGE: _ClassVar[RankIndex]
    RANK_INDEX_MARGIN: _ClassVar[RankIndex]
RANK_METHOD_UNSPECIFIED: RankMethod
RANK_METHOD_STATE_LINEARISATION: RankMethod
RANK_METHOD_INDEX_LINEARISATION: RankMethod
RANK_METHOD_POWER_FLOW: RankMethod
RANK_METHOD_UNCOMPENSATED: RankMethod
RANK_INDEX_UNSPECIFIED: RankIndex
RANK_INDEX_BOTH: RankIndex
RANK_INDEX_CURRENT: RankIndex
RANK_INDEX_VOLTAGE: RankIndex
RANK_INDEX_MARGIN: RankIndex

class StreamStatesRequest(_message.Message):
    __slots__ = ("case", "options", "batch_size")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    BATCH_SIZE_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    batch_size: int
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., batch_size: _Optional[int] = ...) -> None: ...

class StreamStatesResponse(_message.Message):
    __slots__ = ("states", "total_states")
    STATES_FIELD_NUMBER: _ClassVar[int]
    TOTAL_STATES_FIELD_NUMBER: _ClassVar[int]
    states: _containers.RepeatedCompositeFieldContainer[_state_pb2.State]
    total_states: int
    def __init__(self, states: _Optional[_Iterable[_Union[_state_pb2.State, _Mapping]]] = ..., total_states: _Optional[int] = ...) -> None: ...

class ListOutagesRequest(_message.Message):
    __slots__ = ("case", "options")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ...) -> None: ...

class ListOutagesResponse(_message.Message):
    __slots__ = ("events", "warnings")
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    events: _containers.RepeatedCompositeFieldContainer[OutageEvent]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, events: _Optional[_Iterable[_Union[OutageEvent, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class OutageEvent(_message.Message):
    __slots__ = ("name", "chain", "cause", "probability", "frequency_per_yr", "duration_h", "state")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CHAIN_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YR_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    name: str
    chain: str
    cause: _options_pb2.OutageCause
    probability: float
    frequency_per_yr: float
    duration_h: float
    state: _state_pb2.State
    def __init__(self, name: _Optional[str] = ..., chain: _Optional[str] = ..., cause: _Optional[_Union[_options_pb2.OutageCause, str]] = ..., probability: _Optional[float] = ..., frequency_per_yr: _Optional[float] = ..., duration_h: _Optional[float] = ..., state: _Optional[_Union[_state_pb2.State, _Mapping]] = ...) -> None: ...

class RankOutagesRequest(_message.Message):
    __slots__ = ("case", "options", "method", "index", "exponent", "takes_partial_answer")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    EXPONENT_FIELD_NUMBER: _ClassVar[int]
    TAKES_PARTIAL_ANSWER_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    method: RankMethod
    index: RankIndex
    exponent: int
    takes_partial_answer: bool
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., method: _Optional[_Union[RankMethod, str]] = ..., index: _Optional[_Union[RankIndex, str]] = ..., exponent: _Optional[int] = ..., takes_partial_answer: _Optional[bool] = ...) -> None: ...

class RankOutagesResponse(_message.Message):
    __slots__ = ("outages", "warnings")
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    outages: _containers.RepeatedCompositeFieldContainer[RankedOutage]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, outages: _Optional[_Iterable[_Union[RankedOutage, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class RankedOutage(_message.Message):
    __slots__ = ("id", "out", "islands", "diverges", "current_index", "voltage_index", "margin_mw")
    ID_FIELD_NUMBER: _ClassVar[int]
    OUT_FIELD_NUMBER: _ClassVar[int]
    ISLANDS_FIELD_NUMBER: _ClassVar[int]
    DIVERGES_FIELD_NUMBER: _ClassVar[int]
    CURRENT_INDEX_FIELD_NUMBER: _ClassVar[int]
    VOLTAGE_INDEX_FIELD_NUMBER: _ClassVar[int]
    MARGIN_MW_FIELD_NUMBER: _ClassVar[int]
    id: str
    out: _containers.RepeatedScalarFieldContainer[str]
    islands: bool
    diverges: bool
    current_index: float
    voltage_index: float
    margin_mw: float
    def __init__(self, id: _Optional[str] = ..., out: _Optional[_Iterable[str]] = ..., islands: _Optional[bool] = ..., diverges: _Optional[bool] = ..., current_index: _Optional[float] = ..., voltage_index: _Optional[float] = ..., margin_mw: _Optional[float] = ...) -> None: ...
