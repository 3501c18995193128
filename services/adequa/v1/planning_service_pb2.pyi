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

class Scope(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SCOPE_UNSPECIFIED: _ClassVar[Scope]
    SCOPE_GENERATION_ONLY: _ClassVar[Scope]
    SCOPE_NON_CONSEQUENTIAL: _ClassVar[Scope]
    SCOPE_SYSTEM: _ClassVar[Scope]
RISK_METRIC_UNSPECIFIED: RiskMetric
RISK_METRIC_EENS: RiskMetric
RISK_METRIC_LOLE: RiskMetric
SCOPE_UNSPECIFIED: Scope
SCOPE_GENERATION_ONLY: Scope
SCOPE_NON_CONSEQUENTIAL: Scope
SCOPE_SYSTEM: Scope

class ComputeCreditRequest(_message.Message):
    __slots__ = ("case", "options", "resource", "metric", "area")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    AREA_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    resource: _containers.RepeatedScalarFieldContainer[str]
    metric: RiskMetric
    area: str
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., resource: _Optional[_Iterable[str]] = ..., metric: _Optional[_Union[RiskMetric, str]] = ..., area: _Optional[str] = ...) -> None: ...

class Credit(_message.Message):
    __slots__ = ("size_mw", "elcc_mw", "efc_mw", "metric", "risk_without", "risk_with", "studies", "options", "warnings", "area")
    SIZE_MW_FIELD_NUMBER: _ClassVar[int]
    ELCC_MW_FIELD_NUMBER: _ClassVar[int]
    EFC_MW_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    RISK_WITHOUT_FIELD_NUMBER: _ClassVar[int]
    RISK_WITH_FIELD_NUMBER: _ClassVar[int]
    STUDIES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    AREA_FIELD_NUMBER: _ClassVar[int]
    size_mw: float
    elcc_mw: _result_pb2.Estimate
    efc_mw: _result_pb2.Estimate
    metric: RiskMetric
    risk_without: _result_pb2.Estimate
    risk_with: _result_pb2.Estimate
    studies: int
    options: _options_pb2.StudyOptions
    warnings: _containers.RepeatedScalarFieldContainer[str]
    area: str
    def __init__(self, size_mw: _Optional[float] = ..., elcc_mw: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., efc_mw: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., metric: _Optional[_Union[RiskMetric, str]] = ..., risk_without: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., risk_with: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., studies: _Optional[int] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., area: _Optional[str] = ...) -> None: ...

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
    __slots__ = ("name", "changes", "remove", "options", "cost", "other_case")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    REMOVE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    OTHER_CASE_FIELD_NUMBER: _ClassVar[int]
    name: str
    changes: _case_pb2.Case
    remove: _network_service_pb2.Removals
    options: _options_pb2.StudyOptions
    cost: float
    other_case: _case_pb2.Case
    def __init__(self, name: _Optional[str] = ..., changes: _Optional[_Union[_case_pb2.Case, _Mapping]] = ..., remove: _Optional[_Union[_network_service_pb2.Removals, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., cost: _Optional[float] = ..., other_case: _Optional[_Union[_case_pb2.Case, _Mapping]] = ...) -> None: ...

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

class ComputeMarginRequest(_message.Message):
    __slots__ = ("case", "options", "standard_days", "standard_hours", "standard_ppm", "scope", "area")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    STANDARD_DAYS_FIELD_NUMBER: _ClassVar[int]
    STANDARD_HOURS_FIELD_NUMBER: _ClassVar[int]
    STANDARD_PPM_FIELD_NUMBER: _ClassVar[int]
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    AREA_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    standard_days: float
    standard_hours: float
    standard_ppm: float
    scope: Scope
    area: str
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., standard_days: _Optional[float] = ..., standard_hours: _Optional[float] = ..., standard_ppm: _Optional[float] = ..., scope: _Optional[_Union[Scope, str]] = ..., area: _Optional[str] = ...) -> None: ...

class Margin(_message.Message):
    __slots__ = ("load_add_mw", "reserve_margin", "unforced_reserve_margin", "peak_mw", "installed_mw", "unforced_mw", "standard", "unit", "risk", "scope", "area", "required_capacity_mw", "required_import_mw", "broken_by_local_shedding", "worst_buses", "studies", "options", "warnings", "case_title", "case_hash", "product_version", "index", "leaves_out_network", "is_rough", "risk_at_mw")
    LOAD_ADD_MW_FIELD_NUMBER: _ClassVar[int]
    RESERVE_MARGIN_FIELD_NUMBER: _ClassVar[int]
    UNFORCED_RESERVE_MARGIN_FIELD_NUMBER: _ClassVar[int]
    PEAK_MW_FIELD_NUMBER: _ClassVar[int]
    INSTALLED_MW_FIELD_NUMBER: _ClassVar[int]
    UNFORCED_MW_FIELD_NUMBER: _ClassVar[int]
    STANDARD_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    RISK_FIELD_NUMBER: _ClassVar[int]
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    AREA_FIELD_NUMBER: _ClassVar[int]
    REQUIRED_CAPACITY_MW_FIELD_NUMBER: _ClassVar[int]
    REQUIRED_IMPORT_MW_FIELD_NUMBER: _ClassVar[int]
    BROKEN_BY_LOCAL_SHEDDING_FIELD_NUMBER: _ClassVar[int]
    WORST_BUSES_FIELD_NUMBER: _ClassVar[int]
    STUDIES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    CASE_TITLE_FIELD_NUMBER: _ClassVar[int]
    CASE_HASH_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_VERSION_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    LEAVES_OUT_NETWORK_FIELD_NUMBER: _ClassVar[int]
    IS_ROUGH_FIELD_NUMBER: _ClassVar[int]
    RISK_AT_MW_FIELD_NUMBER: _ClassVar[int]
    load_add_mw: _result_pb2.Estimate
    reserve_margin: _result_pb2.Estimate
    unforced_reserve_margin: _result_pb2.Estimate
    peak_mw: float
    installed_mw: float
    unforced_mw: float
    standard: float
    unit: str
    risk: _result_pb2.Estimate
    scope: Scope
    area: str
    required_capacity_mw: _result_pb2.Estimate
    required_import_mw: _result_pb2.Estimate
    broken_by_local_shedding: bool
    worst_buses: _containers.RepeatedCompositeFieldContainer[_result_pb2.Indices]
    studies: int
    options: _options_pb2.StudyOptions
    warnings: _containers.RepeatedScalarFieldContainer[str]
    case_title: str
    case_hash: str
    product_version: str
    index: str
    leaves_out_network: bool
    is_rough: bool
    risk_at_mw: float
    def __init__(self, load_add_mw: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., reserve_margin: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., unforced_reserve_margin: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., peak_mw: _Optional[float] = ..., installed_mw: _Optional[float] = ..., unforced_mw: _Optional[float] = ..., standard: _Optional[float] = ..., unit: _Optional[str] = ..., risk: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., scope: _Optional[_Union[Scope, str]] = ..., area: _Optional[str] = ..., required_capacity_mw: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., required_import_mw: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., broken_by_local_shedding: _Optional[bool] = ..., worst_buses: _Optional[_Iterable[_Union[_result_pb2.Indices, _Mapping]]] = ..., studies: _Optional[int] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., case_title: _Optional[str] = ..., case_hash: _Optional[str] = ..., product_version: _Optional[str] = ..., index: _Optional[str] = ..., leaves_out_network: _Optional[bool] = ..., is_rough: _Optional[bool] = ..., risk_at_mw: _Optional[float] = ...) -> None: ...

class AccreditClassesRequest(_message.Message):
    __slots__ = ("case", "options", "by")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    BY_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    by: _options_pb2.Grouping
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., by: _Optional[_Union[_options_pb2.Grouping, str]] = ...) -> None: ...

class Accreditation(_message.Message):
    __slots__ = ("classes", "system", "work", "options", "warnings", "case_title", "case_hash", "product_version")
    CLASSES_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_FIELD_NUMBER: _ClassVar[int]
    WORK_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    CASE_TITLE_FIELD_NUMBER: _ClassVar[int]
    CASE_HASH_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_VERSION_FIELD_NUMBER: _ClassVar[int]
    classes: _containers.RepeatedCompositeFieldContainer[_result_pb2.ClassCredit]
    system: _result_pb2.Indices
    work: _result_pb2.Work
    options: _options_pb2.StudyOptions
    warnings: _containers.RepeatedScalarFieldContainer[str]
    case_title: str
    case_hash: str
    product_version: str
    def __init__(self, classes: _Optional[_Iterable[_Union[_result_pb2.ClassCredit, _Mapping]]] = ..., system: _Optional[_Union[_result_pb2.Indices, _Mapping]] = ..., work: _Optional[_Union[_result_pb2.Work, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., case_title: _Optional[str] = ..., case_hash: _Optional[str] = ..., product_version: _Optional[str] = ...) -> None: ...
