from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AnalyseContingenciesRequest(_message.Message):
    __slots__ = ("case", "options", "order", "redispatch_between", "listed", "only", "flows_only", "ignore_reactive_limits", "most_pairs", "takes_partial_answer")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    REDISPATCH_BETWEEN_FIELD_NUMBER: _ClassVar[int]
    LISTED_FIELD_NUMBER: _ClassVar[int]
    ONLY_FIELD_NUMBER: _ClassVar[int]
    FLOWS_ONLY_FIELD_NUMBER: _ClassVar[int]
    IGNORE_REACTIVE_LIMITS_FIELD_NUMBER: _ClassVar[int]
    MOST_PAIRS_FIELD_NUMBER: _ClassVar[int]
    TAKES_PARTIAL_ANSWER_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    order: int
    redispatch_between: bool
    listed: bool
    only: _containers.RepeatedScalarFieldContainer[str]
    flows_only: bool
    ignore_reactive_limits: bool
    most_pairs: int
    takes_partial_answer: bool
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., order: _Optional[int] = ..., redispatch_between: _Optional[bool] = ..., listed: _Optional[bool] = ..., only: _Optional[_Iterable[str]] = ..., flows_only: _Optional[bool] = ..., ignore_reactive_limits: _Optional[bool] = ..., most_pairs: _Optional[int] = ..., takes_partial_answer: _Optional[bool] = ...) -> None: ...

class ContingencyAnalysis(_message.Message):
    __slots__ = ("base_case", "contingencies", "elements", "pairs_examined", "pairs_found", "request", "case_title", "case_hash", "version", "warnings")
    BASE_CASE_FIELD_NUMBER: _ClassVar[int]
    CONTINGENCIES_FIELD_NUMBER: _ClassVar[int]
    ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    PAIRS_EXAMINED_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FOUND_FIELD_NUMBER: _ClassVar[int]
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    CASE_TITLE_FIELD_NUMBER: _ClassVar[int]
    CASE_HASH_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    base_case: ContingencyResult
    contingencies: _containers.RepeatedCompositeFieldContainer[ContingencyResult]
    elements: _containers.RepeatedCompositeFieldContainer[LimitingElement]
    pairs_examined: int
    pairs_found: int
    request: AnalyseContingenciesRequest
    case_title: str
    case_hash: str
    version: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, base_case: _Optional[_Union[ContingencyResult, _Mapping]] = ..., contingencies: _Optional[_Iterable[_Union[ContingencyResult, _Mapping]]] = ..., elements: _Optional[_Iterable[_Union[LimitingElement, _Mapping]]] = ..., pairs_examined: _Optional[int] = ..., pairs_found: _Optional[int] = ..., request: _Optional[_Union[AnalyseContingenciesRequest, _Mapping]] = ..., case_title: _Optional[str] = ..., case_hash: _Optional[str] = ..., version: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class ContingencyResult(_message.Message):
    __slots__ = ("id", "out", "converged", "consequential_mw", "shed_mw", "violations", "worsened", "cleared", "islands", "probability", "order", "shed_between_mw")
    ID_FIELD_NUMBER: _ClassVar[int]
    OUT_FIELD_NUMBER: _ClassVar[int]
    CONVERGED_FIELD_NUMBER: _ClassVar[int]
    CONSEQUENTIAL_MW_FIELD_NUMBER: _ClassVar[int]
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    WORSENED_FIELD_NUMBER: _ClassVar[int]
    CLEARED_FIELD_NUMBER: _ClassVar[int]
    ISLANDS_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    SHED_BETWEEN_MW_FIELD_NUMBER: _ClassVar[int]
    id: str
    out: _containers.RepeatedScalarFieldContainer[str]
    converged: bool
    consequential_mw: float
    shed_mw: float
    violations: _containers.RepeatedCompositeFieldContainer[_state_pb2.Violation]
    worsened: _containers.RepeatedCompositeFieldContainer[_state_pb2.Violation]
    cleared: bool
    islands: int
    probability: float
    order: int
    shed_between_mw: float
    def __init__(self, id: _Optional[str] = ..., out: _Optional[_Iterable[str]] = ..., converged: _Optional[bool] = ..., consequential_mw: _Optional[float] = ..., shed_mw: _Optional[float] = ..., violations: _Optional[_Iterable[_Union[_state_pb2.Violation, _Mapping]]] = ..., worsened: _Optional[_Iterable[_Union[_state_pb2.Violation, _Mapping]]] = ..., cleared: _Optional[bool] = ..., islands: _Optional[int] = ..., probability: _Optional[float] = ..., order: _Optional[int] = ..., shed_between_mw: _Optional[float] = ...) -> None: ...

class LimitingElement(_message.Message):
    __slots__ = ("worst", "worst_contingency", "contingencies", "in_base_case")
    WORST_FIELD_NUMBER: _ClassVar[int]
    WORST_CONTINGENCY_FIELD_NUMBER: _ClassVar[int]
    CONTINGENCIES_FIELD_NUMBER: _ClassVar[int]
    IN_BASE_CASE_FIELD_NUMBER: _ClassVar[int]
    worst: _state_pb2.Violation
    worst_contingency: str
    contingencies: int
    in_base_case: bool
    def __init__(self, worst: _Optional[_Union[_state_pb2.Violation, _Mapping]] = ..., worst_contingency: _Optional[str] = ..., contingencies: _Optional[int] = ..., in_base_case: _Optional[bool] = ...) -> None: ...

class ContingencyJob(_message.Message):
    __slots__ = ("request", "first", "second")
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    FIRST_FIELD_NUMBER: _ClassVar[int]
    SECOND_FIELD_NUMBER: _ClassVar[int]
    request: AnalyseContingenciesRequest
    first: _containers.RepeatedScalarFieldContainer[int]
    second: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, request: _Optional[_Union[AnalyseContingenciesRequest, _Mapping]] = ..., first: _Optional[_Iterable[int]] = ..., second: _Optional[_Iterable[int]] = ...) -> None: ...

class ContingencyPlan(_message.Message):
    __slots__ = ("heading", "jobs")
    HEADING_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    heading: ContingencyAnalysis
    jobs: _containers.RepeatedCompositeFieldContainer[ContingencyJob]
    def __init__(self, heading: _Optional[_Union[ContingencyAnalysis, _Mapping]] = ..., jobs: _Optional[_Iterable[_Union[ContingencyJob, _Mapping]]] = ...) -> None: ...
