from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PrepareJob(_message.Message):
    __slots__ = ("options",)
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    options: _options_pb2.StudyOptions
    def __init__(self, options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ...) -> None: ...

class PreparedStudy(_message.Message):
    __slots__ = ("case", "case_hash", "warnings")
    CASE_FIELD_NUMBER: _ClassVar[int]
    CASE_HASH_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.Case
    case_hash: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, case: _Optional[_Union[_case_pb2.Case, _Mapping]] = ..., case_hash: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class Chunk(_message.Message):
    __slots__ = ("start", "stop")
    START_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    start: int
    stop: int
    def __init__(self, start: _Optional[int] = ..., stop: _Optional[int] = ...) -> None: ...

class PlanJob(_message.Message):
    __slots__ = ("options", "states_done", "precision")
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    STATES_DONE_FIELD_NUMBER: _ClassVar[int]
    PRECISION_FIELD_NUMBER: _ClassVar[int]
    options: _options_pb2.StudyOptions
    states_done: int
    precision: Precision
    def __init__(self, options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., states_done: _Optional[int] = ..., precision: _Optional[_Union[Precision, _Mapping]] = ...) -> None: ...

class Round(_message.Message):
    __slots__ = ("start", "stop", "chunk_size", "expected_states")
    START_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    CHUNK_SIZE_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_STATES_FIELD_NUMBER: _ClassVar[int]
    start: int
    stop: int
    chunk_size: int
    expected_states: int
    def __init__(self, start: _Optional[int] = ..., stop: _Optional[int] = ..., chunk_size: _Optional[int] = ..., expected_states: _Optional[int] = ...) -> None: ...

class ChunkJob(_message.Message):
    __slots__ = ("options", "chunk")
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    options: _options_pb2.StudyOptions
    chunk: Chunk
    def __init__(self, options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., chunk: _Optional[_Union[Chunk, _Mapping]] = ...) -> None: ...

class MergeJob(_message.Message):
    __slots__ = ("tallies",)
    TALLIES_FIELD_NUMBER: _ClassVar[int]
    tallies: _containers.RepeatedCompositeFieldContainer[Tally]
    def __init__(self, tallies: _Optional[_Iterable[_Union[Tally, _Mapping]]] = ...) -> None: ...

class MergedTally(_message.Message):
    __slots__ = ("tally", "precision")
    TALLY_FIELD_NUMBER: _ClassVar[int]
    PRECISION_FIELD_NUMBER: _ClassVar[int]
    tally: Tally
    precision: Precision
    def __init__(self, tally: _Optional[_Union[Tally, _Mapping]] = ..., precision: _Optional[_Union[Precision, _Mapping]] = ...) -> None: ...

class Precision(_message.Message):
    __slots__ = ("cov", "events")
    COV_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    cov: float
    events: int
    def __init__(self, cov: _Optional[float] = ..., events: _Optional[int] = ...) -> None: ...

class Tally(_message.Message):
    __slots__ = ("states", "weight", "sums", "squares", "loss_crossings", "events", "failed_weight", "failed_states", "seconds", "solves", "extras")
    class ExtrasEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...
    STATES_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    SUMS_FIELD_NUMBER: _ClassVar[int]
    SQUARES_FIELD_NUMBER: _ClassVar[int]
    LOSS_CROSSINGS_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    FAILED_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    FAILED_STATES_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    SOLVES_FIELD_NUMBER: _ClassVar[int]
    EXTRAS_FIELD_NUMBER: _ClassVar[int]
    states: int
    weight: float
    sums: bytes
    squares: bytes
    loss_crossings: bytes
    events: bytes
    failed_weight: float
    failed_states: _containers.RepeatedCompositeFieldContainer[_state_pb2.State]
    seconds: float
    solves: int
    extras: _containers.MessageMap[str, Array]
    def __init__(self, states: _Optional[int] = ..., weight: _Optional[float] = ..., sums: _Optional[bytes] = ..., squares: _Optional[bytes] = ..., loss_crossings: _Optional[bytes] = ..., events: _Optional[bytes] = ..., failed_weight: _Optional[float] = ..., failed_states: _Optional[_Iterable[_Union[_state_pb2.State, _Mapping]]] = ..., seconds: _Optional[float] = ..., solves: _Optional[int] = ..., extras: _Optional[_Mapping[str, Array]] = ...) -> None: ...

class Array(_message.Message):
    __slots__ = ("shape", "values")
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    shape: _containers.RepeatedScalarFieldContainer[int]
    values: bytes
    def __init__(self, shape: _Optional[_Iterable[int]] = ..., values: _Optional[bytes] = ...) -> None: ...

class JobReport(_message.Message):
    __slots__ = ("reply", "error", "problems")
    REPLY_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    reply: bytes
    error: str
    problems: _containers.RepeatedCompositeFieldContainer[_case_pb2.Problem]
    def __init__(self, reply: _Optional[bytes] = ..., error: _Optional[str] = ..., problems: _Optional[_Iterable[_Union[_case_pb2.Problem, _Mapping]]] = ...) -> None: ...

class Checkpoint(_message.Message):
    __slots__ = ("format_version", "round", "merged")
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    MERGED_FIELD_NUMBER: _ClassVar[int]
    format_version: int
    round: Round
    merged: MergedTally
    def __init__(self, format_version: _Optional[int] = ..., round: _Optional[_Union[Round, _Mapping]] = ..., merged: _Optional[_Union[MergedTally, _Mapping]] = ...) -> None: ...
