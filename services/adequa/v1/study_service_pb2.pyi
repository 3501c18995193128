import datetime

from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import result_pb2 as _result_pb2
from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ResultView(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RESULT_VIEW_UNSPECIFIED: _ClassVar[ResultView]
    RESULT_VIEW_SUMMARY: _ClassVar[ResultView]
    RESULT_VIEW_FULL: _ClassVar[ResultView]

class Priority(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PRIORITY_UNSPECIFIED: _ClassVar[Priority]
    PRIORITY_LOW: _ClassVar[Priority]
    PRIORITY_NORMAL: _ClassVar[Priority]
    PRIORITY_HIGH: _ClassVar[Priority]

class StudyState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STUDY_STATE_UNSPECIFIED: _ClassVar[StudyState]
    STUDY_STATE_QUEUED: _ClassVar[StudyState]
    STUDY_STATE_RUNNING: _ClassVar[StudyState]
    STUDY_STATE_SUCCEEDED: _ClassVar[StudyState]
    STUDY_STATE_FAILED: _ClassVar[StudyState]
    STUDY_STATE_CANCELLED: _ClassVar[StudyState]
RESULT_VIEW_UNSPECIFIED: ResultView
RESULT_VIEW_SUMMARY: ResultView
RESULT_VIEW_FULL: ResultView
PRIORITY_UNSPECIFIED: Priority
PRIORITY_LOW: Priority
PRIORITY_NORMAL: Priority
PRIORITY_HIGH: Priority
STUDY_STATE_UNSPECIFIED: StudyState
STUDY_STATE_QUEUED: StudyState
STUDY_STATE_RUNNING: StudyState
STUDY_STATE_SUCCEEDED: StudyState
STUDY_STATE_FAILED: StudyState
STUDY_STATE_CANCELLED: StudyState

class Study(_message.Message):
    __slots__ = ("name", "state", "case_title", "options", "create_time", "update_time", "result", "expected_states", "error", "problems", "format_version", "revision", "labels", "priority", "deadline", "expire_time", "extended_from", "creator", "view")
    class LabelsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    CASE_TITLE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    UPDATE_TIME_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_STATES_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    PRIORITY_FIELD_NUMBER: _ClassVar[int]
    DEADLINE_FIELD_NUMBER: _ClassVar[int]
    EXPIRE_TIME_FIELD_NUMBER: _ClassVar[int]
    EXTENDED_FROM_FIELD_NUMBER: _ClassVar[int]
    CREATOR_FIELD_NUMBER: _ClassVar[int]
    VIEW_FIELD_NUMBER: _ClassVar[int]
    name: str
    state: StudyState
    case_title: str
    options: _options_pb2.StudyOptions
    create_time: _timestamp_pb2.Timestamp
    update_time: _timestamp_pb2.Timestamp
    result: _result_pb2.Result
    expected_states: int
    error: str
    problems: _containers.RepeatedCompositeFieldContainer[_case_pb2.Problem]
    format_version: int
    revision: int
    labels: _containers.ScalarMap[str, str]
    priority: Priority
    deadline: _timestamp_pb2.Timestamp
    expire_time: _timestamp_pb2.Timestamp
    extended_from: str
    creator: str
    view: ResultView
    def __init__(self, name: _Optional[str] = ..., state: _Optional[_Union[StudyState, str]] = ..., case_title: _Optional[str] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., create_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., update_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ..., expected_states: _Optional[int] = ..., error: _Optional[str] = ..., problems: _Optional[_Iterable[_Union[_case_pb2.Problem, _Mapping]]] = ..., format_version: _Optional[int] = ..., revision: _Optional[int] = ..., labels: _Optional[_Mapping[str, str]] = ..., priority: _Optional[_Union[Priority, str]] = ..., deadline: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., expire_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., extended_from: _Optional[str] = ..., creator: _Optional[str] = ..., view: _Optional[_Union[ResultView, str]] = ...) -> None: ...

class Handling(_message.Message):
    __slots__ = ("labels", "priority", "timeout", "retention")
    class LabelsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    LABELS_FIELD_NUMBER: _ClassVar[int]
    PRIORITY_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    RETENTION_FIELD_NUMBER: _ClassVar[int]
    labels: _containers.ScalarMap[str, str]
    priority: Priority
    timeout: _duration_pb2.Duration
    retention: _duration_pb2.Duration
    def __init__(self, labels: _Optional[_Mapping[str, str]] = ..., priority: _Optional[_Union[Priority, str]] = ..., timeout: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., retention: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class CreateStudyRequest(_message.Message):
    __slots__ = ("case", "options", "request_id", "handling")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    HANDLING_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    request_id: str
    handling: Handling
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., request_id: _Optional[str] = ..., handling: _Optional[_Union[Handling, _Mapping]] = ...) -> None: ...

class GetStudyRequest(_message.Message):
    __slots__ = ("name", "view")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VIEW_FIELD_NUMBER: _ClassVar[int]
    name: str
    view: ResultView
    def __init__(self, name: _Optional[str] = ..., view: _Optional[_Union[ResultView, str]] = ...) -> None: ...

class ListStudyBusesRequest(_message.Message):
    __slots__ = ("name", "page_size", "page_token")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    name: str
    page_size: int
    page_token: str
    def __init__(self, name: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListStudyBusesResponse(_message.Message):
    __slots__ = ("buses", "next_page_token", "curves", "prices", "total_size")
    BUSES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    CURVES_FIELD_NUMBER: _ClassVar[int]
    PRICES_FIELD_NUMBER: _ClassVar[int]
    TOTAL_SIZE_FIELD_NUMBER: _ClassVar[int]
    buses: _containers.RepeatedCompositeFieldContainer[_result_pb2.Indices]
    next_page_token: str
    curves: _containers.RepeatedCompositeFieldContainer[_result_pb2.EffectiveLoadCurve]
    prices: _containers.RepeatedCompositeFieldContainer[_result_pb2.MeanPrice]
    total_size: int
    def __init__(self, buses: _Optional[_Iterable[_Union[_result_pb2.Indices, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., curves: _Optional[_Iterable[_Union[_result_pb2.EffectiveLoadCurve, _Mapping]]] = ..., prices: _Optional[_Iterable[_Union[_result_pb2.MeanPrice, _Mapping]]] = ..., total_size: _Optional[int] = ...) -> None: ...

class ListStudiesRequest(_message.Message):
    __slots__ = ("page_size", "page_token", "labels", "state")
    class LabelsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    labels: _containers.ScalarMap[str, str]
    state: StudyState
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., labels: _Optional[_Mapping[str, str]] = ..., state: _Optional[_Union[StudyState, str]] = ...) -> None: ...

class ListStudiesResponse(_message.Message):
    __slots__ = ("studies", "next_page_token")
    STUDIES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    studies: _containers.RepeatedCompositeFieldContainer[Study]
    next_page_token: str
    def __init__(self, studies: _Optional[_Iterable[_Union[Study, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class WatchStudyRequest(_message.Message):
    __slots__ = ("name", "after_revision", "view")
    NAME_FIELD_NUMBER: _ClassVar[int]
    AFTER_REVISION_FIELD_NUMBER: _ClassVar[int]
    VIEW_FIELD_NUMBER: _ClassVar[int]
    name: str
    after_revision: int
    view: ResultView
    def __init__(self, name: _Optional[str] = ..., after_revision: _Optional[int] = ..., view: _Optional[_Union[ResultView, str]] = ...) -> None: ...

class CancelStudyRequest(_message.Message):
    __slots__ = ("name", "view")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VIEW_FIELD_NUMBER: _ClassVar[int]
    name: str
    view: ResultView
    def __init__(self, name: _Optional[str] = ..., view: _Optional[_Union[ResultView, str]] = ...) -> None: ...

class DeleteStudyRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class DeleteStudyResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ExtendStudyRequest(_message.Message):
    __slots__ = ("name", "cov", "samples", "years", "request_id", "handling")
    NAME_FIELD_NUMBER: _ClassVar[int]
    COV_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    YEARS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    HANDLING_FIELD_NUMBER: _ClassVar[int]
    name: str
    cov: float
    samples: int
    years: int
    request_id: str
    handling: Handling
    def __init__(self, name: _Optional[str] = ..., cov: _Optional[float] = ..., samples: _Optional[int] = ..., years: _Optional[int] = ..., request_id: _Optional[str] = ..., handling: _Optional[_Union[Handling, _Mapping]] = ...) -> None: ...

class ExportStudyRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class StudyArchive(_message.Message):
    __slots__ = ("format_version", "study", "case", "checkpoint")
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    CASE_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    format_version: int
    study: Study
    case: _case_pb2.Case
    checkpoint: bytes
    def __init__(self, format_version: _Optional[int] = ..., study: _Optional[_Union[Study, _Mapping]] = ..., case: _Optional[_Union[_case_pb2.Case, _Mapping]] = ..., checkpoint: _Optional[bytes] = ...) -> None: ...

class ImportStudyRequest(_message.Message):
    __slots__ = ("archive", "request_id", "handling")
    ARCHIVE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    HANDLING_FIELD_NUMBER: _ClassVar[int]
    archive: StudyArchive
    request_id: str
    handling: Handling
    def __init__(self, archive: _Optional[_Union[StudyArchive, _Mapping]] = ..., request_id: _Optional[str] = ..., handling: _Optional[_Union[Handling, _Mapping]] = ...) -> None: ...

class GetStatusRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class PlatformStatus(_message.Message):
    __slots__ = ("version", "queues", "open_studies", "outstanding_jobs", "states_per_s", "states", "retries", "solver_failures", "store_bytes", "store_limit_bytes", "store_is_durable", "failed_studies", "failed_operations", "records_to_move", "operation_kinds")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    QUEUES_FIELD_NUMBER: _ClassVar[int]
    OPEN_STUDIES_FIELD_NUMBER: _ClassVar[int]
    OUTSTANDING_JOBS_FIELD_NUMBER: _ClassVar[int]
    STATES_PER_S_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    RETRIES_FIELD_NUMBER: _ClassVar[int]
    SOLVER_FAILURES_FIELD_NUMBER: _ClassVar[int]
    STORE_BYTES_FIELD_NUMBER: _ClassVar[int]
    STORE_LIMIT_BYTES_FIELD_NUMBER: _ClassVar[int]
    STORE_IS_DURABLE_FIELD_NUMBER: _ClassVar[int]
    FAILED_STUDIES_FIELD_NUMBER: _ClassVar[int]
    FAILED_OPERATIONS_FIELD_NUMBER: _ClassVar[int]
    RECORDS_TO_MOVE_FIELD_NUMBER: _ClassVar[int]
    OPERATION_KINDS_FIELD_NUMBER: _ClassVar[int]
    version: str
    queues: _containers.RepeatedCompositeFieldContainer[QueueStatus]
    open_studies: int
    outstanding_jobs: int
    states_per_s: float
    states: int
    retries: int
    solver_failures: int
    store_bytes: int
    store_limit_bytes: int
    store_is_durable: bool
    failed_studies: int
    failed_operations: int
    records_to_move: int
    operation_kinds: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, version: _Optional[str] = ..., queues: _Optional[_Iterable[_Union[QueueStatus, _Mapping]]] = ..., open_studies: _Optional[int] = ..., outstanding_jobs: _Optional[int] = ..., states_per_s: _Optional[float] = ..., states: _Optional[int] = ..., retries: _Optional[int] = ..., solver_failures: _Optional[int] = ..., store_bytes: _Optional[int] = ..., store_limit_bytes: _Optional[int] = ..., store_is_durable: _Optional[bool] = ..., failed_studies: _Optional[int] = ..., failed_operations: _Optional[int] = ..., records_to_move: _Optional[int] = ..., operation_kinds: _Optional[_Iterable[str]] = ...) -> None: ...

class QueueStatus(_message.Message):
    __slots__ = ("name", "waiting", "running", "workers", "reserved_workers")
    NAME_FIELD_NUMBER: _ClassVar[int]
    WAITING_FIELD_NUMBER: _ClassVar[int]
    RUNNING_FIELD_NUMBER: _ClassVar[int]
    WORKERS_FIELD_NUMBER: _ClassVar[int]
    RESERVED_WORKERS_FIELD_NUMBER: _ClassVar[int]
    name: str
    waiting: int
    running: int
    workers: int
    reserved_workers: int
    def __init__(self, name: _Optional[str] = ..., waiting: _Optional[int] = ..., running: _Optional[int] = ..., workers: _Optional[int] = ..., reserved_workers: _Optional[int] = ...) -> None: ...

class ListAuditEntriesRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListAuditEntriesResponse(_message.Message):
    __slots__ = ("entries", "next_page_token")
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    entries: _containers.RepeatedCompositeFieldContainer[AuditEntry]
    next_page_token: str
    def __init__(self, entries: _Optional[_Iterable[_Union[AuditEntry, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class AuditEntry(_message.Message):
    __slots__ = ("time", "caller", "action", "name")
    TIME_FIELD_NUMBER: _ClassVar[int]
    CALLER_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    time: _timestamp_pb2.Timestamp
    caller: str
    action: str
    name: str
    def __init__(self, time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., caller: _Optional[str] = ..., action: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...
