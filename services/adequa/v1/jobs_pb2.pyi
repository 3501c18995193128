from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import evaluation_service_pb2 as _evaluation_service_pb2
from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import result_pb2 as _result_pb2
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
    __slots__ = ("case", "case_hash", "warnings", "reduction", "riskiest_hours")
    CASE_FIELD_NUMBER: _ClassVar[int]
    CASE_HASH_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    REDUCTION_FIELD_NUMBER: _ClassVar[int]
    RISKIEST_HOURS_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.Case
    case_hash: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    reduction: _result_pb2.Reduction
    riskiest_hours: bytes
    def __init__(self, case: _Optional[_Union[_case_pb2.Case, _Mapping]] = ..., case_hash: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., reduction: _Optional[_Union[_result_pb2.Reduction, _Mapping]] = ..., riskiest_hours: _Optional[bytes] = ...) -> None: ...

class ReducedStudy(_message.Message):
    __slots__ = ("case", "reduction", "warnings")
    CASE_FIELD_NUMBER: _ClassVar[int]
    REDUCTION_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.Case
    reduction: _result_pb2.Reduction
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, case: _Optional[_Union[_case_pb2.Case, _Mapping]] = ..., reduction: _Optional[_Union[_result_pb2.Reduction, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class PlanJob(_message.Message):
    __slots__ = ("options", "last", "merged", "riskiest_hours")
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    MERGED_FIELD_NUMBER: _ClassVar[int]
    RISKIEST_HOURS_FIELD_NUMBER: _ClassVar[int]
    options: _options_pb2.StudyOptions
    last: Round
    merged: MergedTally
    riskiest_hours: bytes
    def __init__(self, options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., last: _Optional[_Union[Round, _Mapping]] = ..., merged: _Optional[_Union[MergedTally, _Mapping]] = ..., riskiest_hours: _Optional[bytes] = ...) -> None: ...

class Round(_message.Message):
    __slots__ = ("start", "stop", "chunk_size", "expected_states", "sampler", "pilot", "positions", "list", "list_start", "events")
    START_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    CHUNK_SIZE_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_STATES_FIELD_NUMBER: _ClassVar[int]
    SAMPLER_FIELD_NUMBER: _ClassVar[int]
    PILOT_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    LIST_FIELD_NUMBER: _ClassVar[int]
    LIST_START_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    start: int
    stop: int
    chunk_size: int
    expected_states: int
    sampler: _options_pb2.Sampler
    pilot: bool
    positions: _containers.RepeatedScalarFieldContainer[int]
    list: int
    list_start: int
    events: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, start: _Optional[int] = ..., stop: _Optional[int] = ..., chunk_size: _Optional[int] = ..., expected_states: _Optional[int] = ..., sampler: _Optional[_Union[_options_pb2.Sampler, _Mapping]] = ..., pilot: _Optional[bool] = ..., positions: _Optional[_Iterable[int]] = ..., list: _Optional[int] = ..., list_start: _Optional[int] = ..., events: _Optional[_Iterable[int]] = ...) -> None: ...

class ChunkJob(_message.Message):
    __slots__ = ("options", "start", "stop", "pilot", "positions", "events", "riskiest_hours")
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    PILOT_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    RISKIEST_HOURS_FIELD_NUMBER: _ClassVar[int]
    options: _options_pb2.StudyOptions
    start: int
    stop: int
    pilot: bool
    positions: _containers.RepeatedScalarFieldContainer[int]
    events: _containers.RepeatedScalarFieldContainer[int]
    riskiest_hours: bytes
    def __init__(self, options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., start: _Optional[int] = ..., stop: _Optional[int] = ..., pilot: _Optional[bool] = ..., positions: _Optional[_Iterable[int]] = ..., events: _Optional[_Iterable[int]] = ..., riskiest_hours: _Optional[bytes] = ...) -> None: ...

class MarketJob(_message.Message):
    __slots__ = ("options", "intervals", "first", "at_peak")
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    INTERVALS_FIELD_NUMBER: _ClassVar[int]
    FIRST_FIELD_NUMBER: _ClassVar[int]
    AT_PEAK_FIELD_NUMBER: _ClassVar[int]
    options: _options_pb2.StudyOptions
    intervals: _containers.RepeatedCompositeFieldContainer[_evaluation_service_pb2.Interval]
    first: int
    at_peak: bool
    def __init__(self, options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., intervals: _Optional[_Iterable[_Union[_evaluation_service_pb2.Interval, _Mapping]]] = ..., first: _Optional[int] = ..., at_peak: _Optional[bool] = ...) -> None: ...

class PartJob(_message.Message):
    __slots__ = ("request", "start", "stop")
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    request: bytes
    start: int
    stop: int
    def __init__(self, request: _Optional[bytes] = ..., start: _Optional[int] = ..., stop: _Optional[int] = ...) -> None: ...

class ItemCount(_message.Message):
    __slots__ = ("items", "items_in_a_job")
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    ITEMS_IN_A_JOB_FIELD_NUMBER: _ClassVar[int]
    items: int
    items_in_a_job: int
    def __init__(self, items: _Optional[int] = ..., items_in_a_job: _Optional[int] = ...) -> None: ...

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
    __slots__ = ("cov", "events", "effective_events")
    COV_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    EFFECTIVE_EVENTS_FIELD_NUMBER: _ClassVar[int]
    cov: float
    events: int
    effective_events: float
    def __init__(self, cov: _Optional[float] = ..., events: _Optional[int] = ..., effective_events: _Optional[float] = ...) -> None: ...

class Tally(_message.Message):
    __slots__ = ("states", "seconds", "sums", "known", "logs", "worst", "failures")
    class SumsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...
    class KnownEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...
    class LogsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...
    STATES_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    SUMS_FIELD_NUMBER: _ClassVar[int]
    KNOWN_FIELD_NUMBER: _ClassVar[int]
    LOGS_FIELD_NUMBER: _ClassVar[int]
    WORST_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    states: int
    seconds: float
    sums: _containers.MessageMap[str, Array]
    known: _containers.MessageMap[str, Array]
    logs: _containers.MessageMap[str, Array]
    worst: _containers.RepeatedCompositeFieldContainer[Suspect]
    failures: _containers.RepeatedCompositeFieldContainer[Suspect]
    def __init__(self, states: _Optional[int] = ..., seconds: _Optional[float] = ..., sums: _Optional[_Mapping[str, Array]] = ..., known: _Optional[_Mapping[str, Array]] = ..., logs: _Optional[_Mapping[str, Array]] = ..., worst: _Optional[_Iterable[_Union[Suspect, _Mapping]]] = ..., failures: _Optional[_Iterable[_Union[Suspect, _Mapping]]] = ...) -> None: ...

class Array(_message.Message):
    __slots__ = ("shape", "values")
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    shape: _containers.RepeatedScalarFieldContainer[int]
    values: bytes
    def __init__(self, shape: _Optional[_Iterable[int]] = ..., values: _Optional[bytes] = ...) -> None: ...

class Suspect(_message.Message):
    __slots__ = ("key", "events", "shed_mw", "exact", "row")
    KEY_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    key: int
    events: _containers.RepeatedScalarFieldContainer[int]
    shed_mw: float
    exact: bool
    row: int
    def __init__(self, key: _Optional[int] = ..., events: _Optional[_Iterable[int]] = ..., shed_mw: _Optional[float] = ..., exact: _Optional[bool] = ..., row: _Optional[int] = ...) -> None: ...

class JobReport(_message.Message):
    __slots__ = ("reply", "error", "problems", "engine")
    REPLY_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    reply: bytes
    error: str
    problems: _containers.RepeatedCompositeFieldContainer[_case_pb2.Problem]
    engine: str
    def __init__(self, reply: _Optional[bytes] = ..., error: _Optional[str] = ..., problems: _Optional[_Iterable[_Union[_case_pb2.Problem, _Mapping]]] = ..., engine: _Optional[str] = ...) -> None: ...

class Checkpoint(_message.Message):
    __slots__ = ("format_version", "round", "merged", "engine_revision", "digest", "started_again")
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    MERGED_FIELD_NUMBER: _ClassVar[int]
    ENGINE_REVISION_FIELD_NUMBER: _ClassVar[int]
    DIGEST_FIELD_NUMBER: _ClassVar[int]
    STARTED_AGAIN_FIELD_NUMBER: _ClassVar[int]
    format_version: int
    round: Round
    merged: MergedTally
    engine_revision: int
    digest: str
    started_again: str
    def __init__(self, format_version: _Optional[int] = ..., round: _Optional[_Union[Round, _Mapping]] = ..., merged: _Optional[_Union[MergedTally, _Mapping]] = ..., engine_revision: _Optional[int] = ..., digest: _Optional[str] = ..., started_again: _Optional[str] = ...) -> None: ...
