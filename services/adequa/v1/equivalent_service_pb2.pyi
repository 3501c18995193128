from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import network_tables_pb2 as _network_tables_pb2
from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import result_pb2 as _result_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ScreenCaseRequest(_message.Message):
    __slots__ = ("case", "study_area")
    CASE_FIELD_NUMBER: _ClassVar[int]
    STUDY_AREA_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    study_area: str
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., study_area: _Optional[str] = ...) -> None: ...

class Screening(_message.Message):
    __slots__ = ("study_buses", "ties", "generators", "loads", "branches")
    STUDY_BUSES_FIELD_NUMBER: _ClassVar[int]
    TIES_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    study_buses: _containers.RepeatedScalarFieldContainer[str]
    ties: _containers.RepeatedScalarFieldContainer[str]
    generators: _containers.RepeatedCompositeFieldContainer[RankedElement]
    loads: _containers.RepeatedCompositeFieldContainer[RankedElement]
    branches: _containers.RepeatedCompositeFieldContainer[RankedElement]
    def __init__(self, study_buses: _Optional[_Iterable[str]] = ..., ties: _Optional[_Iterable[str]] = ..., generators: _Optional[_Iterable[_Union[RankedElement, _Mapping]]] = ..., loads: _Optional[_Iterable[_Union[RankedElement, _Mapping]]] = ..., branches: _Optional[_Iterable[_Union[RankedElement, _Mapping]]] = ...) -> None: ...

class RankedElement(_message.Message):
    __slots__ = ("id", "rank", "size_mw", "unavailability", "important")
    ID_FIELD_NUMBER: _ClassVar[int]
    RANK_FIELD_NUMBER: _ClassVar[int]
    SIZE_MW_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    IMPORTANT_FIELD_NUMBER: _ClassVar[int]
    id: str
    rank: float
    size_mw: float
    unavailability: float
    important: bool
    def __init__(self, id: _Optional[str] = ..., rank: _Optional[float] = ..., size_mw: _Optional[float] = ..., unavailability: _Optional[float] = ..., important: _Optional[bool] = ...) -> None: ...

class ReduceCaseRequest(_message.Message):
    __slots__ = ("case", "options", "settings", "case_id", "takes_partial_answer")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    CASE_ID_FIELD_NUMBER: _ClassVar[int]
    TAKES_PARTIAL_ANSWER_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    settings: ReductionSettings
    case_id: str
    takes_partial_answer: bool
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., settings: _Optional[_Union[ReductionSettings, _Mapping]] = ..., case_id: _Optional[str] = ..., takes_partial_answer: _Optional[bool] = ...) -> None: ...

class ReductionSettings(_message.Message):
    __slots__ = ("reliable_outside", "keep_generators", "keep_loads", "keep_branches", "tolerance")
    RELIABLE_OUTSIDE_FIELD_NUMBER: _ClassVar[int]
    KEEP_GENERATORS_FIELD_NUMBER: _ClassVar[int]
    KEEP_LOADS_FIELD_NUMBER: _ClassVar[int]
    KEEP_BRANCHES_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    reliable_outside: bool
    keep_generators: int
    keep_loads: int
    keep_branches: int
    tolerance: float
    def __init__(self, reliable_outside: _Optional[bool] = ..., keep_generators: _Optional[int] = ..., keep_loads: _Optional[int] = ..., keep_branches: _Optional[int] = ..., tolerance: _Optional[float] = ...) -> None: ...

class ReduceCaseResponse(_message.Message):
    __slots__ = ("equivalent", "reduction", "warnings", "name")
    EQUIVALENT_FIELD_NUMBER: _ClassVar[int]
    REDUCTION_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    equivalent: _case_pb2.Case
    reduction: _result_pb2.Reduction
    warnings: _containers.RepeatedScalarFieldContainer[str]
    name: str
    def __init__(self, equivalent: _Optional[_Union[_case_pb2.Case, _Mapping]] = ..., reduction: _Optional[_Union[_result_pb2.Reduction, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., name: _Optional[str] = ...) -> None: ...

class ComputeCapacityTablesRequest(_message.Message):
    __slots__ = ("case", "step_mw", "generators")
    CASE_FIELD_NUMBER: _ClassVar[int]
    STEP_MW_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    step_mw: float
    generators: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., step_mw: _Optional[float] = ..., generators: _Optional[_Iterable[str]] = ...) -> None: ...

class CapacityTables(_message.Message):
    __slots__ = ("companies", "system", "warnings")
    COMPANIES_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    companies: _containers.RepeatedCompositeFieldContainer[CapacityTable]
    system: CapacityTable
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, companies: _Optional[_Iterable[_Union[CapacityTable, _Mapping]]] = ..., system: _Optional[_Union[CapacityTable, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class CapacityTable(_message.Message):
    __slots__ = ("name", "states", "step_mw")
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    STEP_MW_FIELD_NUMBER: _ClassVar[int]
    name: str
    states: _containers.RepeatedCompositeFieldContainer[CapacityState]
    step_mw: float
    def __init__(self, name: _Optional[str] = ..., states: _Optional[_Iterable[_Union[CapacityState, _Mapping]]] = ..., step_mw: _Optional[float] = ...) -> None: ...

class CapacityState(_message.Message):
    __slots__ = ("capacity_mw", "probability", "cumulative_probability", "cumulative_frequency")
    CAPACITY_MW_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    CUMULATIVE_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    CUMULATIVE_FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    capacity_mw: float
    probability: float
    cumulative_probability: float
    cumulative_frequency: float
    def __init__(self, capacity_mw: _Optional[float] = ..., probability: _Optional[float] = ..., cumulative_probability: _Optional[float] = ..., cumulative_frequency: _Optional[float] = ...) -> None: ...

class ComputeDeliveryTablesRequest(_message.Message):
    __slots__ = ("case", "options", "system_wide")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_WIDE_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    system_wide: bool
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., system_wide: _Optional[bool] = ...) -> None: ...

class DeliveryTables(_message.Message):
    __slots__ = ("format_version", "case_title", "options", "system_wide", "covered_probability", "highest_level", "load_points", "curves", "warnings")
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    CASE_TITLE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_WIDE_FIELD_NUMBER: _ClassVar[int]
    COVERED_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    HIGHEST_LEVEL_FIELD_NUMBER: _ClassVar[int]
    LOAD_POINTS_FIELD_NUMBER: _ClassVar[int]
    CURVES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    format_version: int
    case_title: str
    options: _options_pb2.StudyOptions
    system_wide: bool
    covered_probability: float
    highest_level: float
    load_points: _containers.RepeatedCompositeFieldContainer[LoadPoint]
    curves: _containers.RepeatedCompositeFieldContainer[DeliveryCurve]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, format_version: _Optional[int] = ..., case_title: _Optional[str] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., system_wide: _Optional[bool] = ..., covered_probability: _Optional[float] = ..., highest_level: _Optional[float] = ..., load_points: _Optional[_Iterable[_Union[LoadPoint, _Mapping]]] = ..., curves: _Optional[_Iterable[_Union[DeliveryCurve, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class LoadPoint(_message.Message):
    __slots__ = ("bus", "load_mw", "states")
    BUS_FIELD_NUMBER: _ClassVar[int]
    LOAD_MW_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    bus: str
    load_mw: float
    states: _containers.RepeatedCompositeFieldContainer[DeliverableCapacity]
    def __init__(self, bus: _Optional[str] = ..., load_mw: _Optional[float] = ..., states: _Optional[_Iterable[_Union[DeliverableCapacity, _Mapping]]] = ...) -> None: ...

class DeliverableCapacity(_message.Message):
    __slots__ = ("capacity_mw", "probability")
    CAPACITY_MW_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    capacity_mw: float
    probability: float
    def __init__(self, capacity_mw: _Optional[float] = ..., probability: _Optional[float] = ...) -> None: ...

class DeliveryCurve(_message.Message):
    __slots__ = ("out", "probability", "levels", "shed_mw")
    OUT_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    out: _containers.RepeatedScalarFieldContainer[str]
    probability: float
    levels: _containers.RepeatedScalarFieldContainer[float]
    shed_mw: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, out: _Optional[_Iterable[str]] = ..., probability: _Optional[float] = ..., levels: _Optional[_Iterable[float]] = ..., shed_mw: _Optional[_Iterable[float]] = ...) -> None: ...

class ReadDeliveryTablesRequest(_message.Message):
    __slots__ = ("tables", "profile", "weights")
    TABLES_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    tables: DeliveryTables
    profile: _containers.RepeatedScalarFieldContainer[float]
    weights: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, tables: _Optional[_Union[DeliveryTables, _Mapping]] = ..., profile: _Optional[_Iterable[float]] = ..., weights: _Optional[_Iterable[float]] = ...) -> None: ...

class DeliveryIndices(_message.Message):
    __slots__ = ("system", "buses")
    SYSTEM_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    system: _result_pb2.Indices
    buses: _containers.RepeatedCompositeFieldContainer[_result_pb2.Indices]
    def __init__(self, system: _Optional[_Union[_result_pb2.Indices, _Mapping]] = ..., buses: _Optional[_Iterable[_Union[_result_pb2.Indices, _Mapping]]] = ...) -> None: ...

class ComputeLoadPointIndicesRequest(_message.Message):
    __slots__ = ("case", "tables", "pooled")
    CASE_FIELD_NUMBER: _ClassVar[int]
    TABLES_FIELD_NUMBER: _ClassVar[int]
    POOLED_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    tables: DeliveryTables
    pooled: bool
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., tables: _Optional[_Union[DeliveryTables, _Mapping]] = ..., pooled: _Optional[bool] = ...) -> None: ...

class LoadPointIndices(_message.Message):
    __slots__ = ("system", "buses", "hours", "pooled", "warnings")
    SYSTEM_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    POOLED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    system: _result_pb2.Indices
    buses: _containers.RepeatedCompositeFieldContainer[_result_pb2.Indices]
    hours: float
    pooled: bool
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, system: _Optional[_Union[_result_pb2.Indices, _Mapping]] = ..., buses: _Optional[_Iterable[_Union[_result_pb2.Indices, _Mapping]]] = ..., hours: _Optional[float] = ..., pooled: _Optional[bool] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class ComputeContractRiskRequest(_message.Message):
    __slots__ = ("case", "further")
    CASE_FIELD_NUMBER: _ClassVar[int]
    FURTHER_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    further: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Contract]
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., further: _Optional[_Iterable[_Union[_network_tables_pb2.Contract, _Mapping]]] = ...) -> None: ...

class ContractRisk(_message.Message):
    __slots__ = ("companies", "warnings")
    COMPANIES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    companies: _containers.RepeatedCompositeFieldContainer[CompanyRisk]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, companies: _Optional[_Iterable[_Union[CompanyRisk, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class CompanyRisk(_message.Message):
    __slots__ = ("company", "contracted_peak_mw", "capacity_mw", "expected_damage", "hourly_damage", "added_damage")
    COMPANY_FIELD_NUMBER: _ClassVar[int]
    CONTRACTED_PEAK_MW_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_MW_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_DAMAGE_FIELD_NUMBER: _ClassVar[int]
    HOURLY_DAMAGE_FIELD_NUMBER: _ClassVar[int]
    ADDED_DAMAGE_FIELD_NUMBER: _ClassVar[int]
    company: str
    contracted_peak_mw: float
    capacity_mw: float
    expected_damage: float
    hourly_damage: _containers.RepeatedScalarFieldContainer[float]
    added_damage: float
    def __init__(self, company: _Optional[str] = ..., contracted_peak_mw: _Optional[float] = ..., capacity_mw: _Optional[float] = ..., expected_damage: _Optional[float] = ..., hourly_damage: _Optional[_Iterable[float]] = ..., added_damage: _Optional[float] = ...) -> None: ...
