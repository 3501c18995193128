from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import network_service_pb2 as _network_service_pb2
from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import result_pb2 as _result_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RiskMetric(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RISK_METRIC_UNSPECIFIED: _ClassVar[RiskMetric]
    RISK_METRIC_EENS: _ClassVar[RiskMetric]
    RISK_METRIC_LOLE: _ClassVar[RiskMetric]
RISK_METRIC_UNSPECIFIED: RiskMetric
RISK_METRIC_EENS: RiskMetric
RISK_METRIC_LOLE: RiskMetric

class ComputeCreditRequest(_message.Message):
    __slots__ = ("case", "options", "resource", "metric")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    resource: _containers.RepeatedScalarFieldContainer[str]
    metric: RiskMetric
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., resource: _Optional[_Iterable[str]] = ..., metric: _Optional[_Union[RiskMetric, str]] = ...) -> None: ...

class Credit(_message.Message):
    __slots__ = ("size_mw", "elcc_mw", "efc_mw", "metric", "risk_without", "risk_with", "studies", "options", "warnings")
    SIZE_MW_FIELD_NUMBER: _ClassVar[int]
    ELCC_MW_FIELD_NUMBER: _ClassVar[int]
    EFC_MW_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    RISK_WITHOUT_FIELD_NUMBER: _ClassVar[int]
    RISK_WITH_FIELD_NUMBER: _ClassVar[int]
    STUDIES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    size_mw: float
    elcc_mw: _result_pb2.Estimate
    efc_mw: _result_pb2.Estimate
    metric: RiskMetric
    risk_without: _result_pb2.Estimate
    risk_with: _result_pb2.Estimate
    studies: int
    options: _options_pb2.StudyOptions
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, size_mw: _Optional[float] = ..., elcc_mw: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., efc_mw: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., metric: _Optional[_Union[RiskMetric, str]] = ..., risk_without: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., risk_with: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., studies: _Optional[int] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class ComparePlansRequest(_message.Message):
    __slots__ = ("case", "options", "plans")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    PLANS_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    plans: _containers.RepeatedCompositeFieldContainer[Plan]
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., plans: _Optional[_Iterable[_Union[Plan, _Mapping]]] = ...) -> None: ...

class Plan(_message.Message):
    __slots__ = ("name", "changes", "remove", "options", "cost")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    REMOVE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    name: str
    changes: _case_pb2.Case
    remove: _network_service_pb2.Removals
    options: _options_pb2.StudyOptions
    cost: float
    def __init__(self, name: _Optional[str] = ..., changes: _Optional[_Union[_case_pb2.Case, _Mapping]] = ..., remove: _Optional[_Union[_network_service_pb2.Removals, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., cost: _Optional[float] = ...) -> None: ...

class Comparison(_message.Message):
    __slots__ = ("base", "plans", "warnings")
    BASE_FIELD_NUMBER: _ClassVar[int]
    PLANS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    base: _result_pb2.Result
    plans: _containers.RepeatedCompositeFieldContainer[PlanOutcome]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, base: _Optional[_Union[_result_pb2.Result, _Mapping]] = ..., plans: _Optional[_Iterable[_Union[PlanOutcome, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class PlanOutcome(_message.Message):
    __slots__ = ("name", "system", "lole_saved_h", "eens_saved_mwh", "lolf_saved", "cost_saved", "cost", "benefit_per_cost")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_FIELD_NUMBER: _ClassVar[int]
    LOLE_SAVED_H_FIELD_NUMBER: _ClassVar[int]
    EENS_SAVED_MWH_FIELD_NUMBER: _ClassVar[int]
    LOLF_SAVED_FIELD_NUMBER: _ClassVar[int]
    COST_SAVED_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    BENEFIT_PER_COST_FIELD_NUMBER: _ClassVar[int]
    name: str
    system: _result_pb2.Indices
    lole_saved_h: _result_pb2.Estimate
    eens_saved_mwh: _result_pb2.Estimate
    lolf_saved: _result_pb2.Estimate
    cost_saved: _result_pb2.Estimate
    cost: float
    benefit_per_cost: _result_pb2.Estimate
    def __init__(self, name: _Optional[str] = ..., system: _Optional[_Union[_result_pb2.Indices, _Mapping]] = ..., lole_saved_h: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., eens_saved_mwh: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., lolf_saved: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., cost_saved: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., cost: _Optional[float] = ..., benefit_per_cost: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ...) -> None: ...
