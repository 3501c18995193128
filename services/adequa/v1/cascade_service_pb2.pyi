from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import result_pb2 as _result_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CascadeStepKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CASCADE_STEP_KIND_UNSPECIFIED: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_PRIOR_SHEDDING: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_EVENT: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_HIDDEN_FAILURE: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_OVERLOAD_TRIP: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_SEPARATION: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_LINK_BLOCKED: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_RESERVE: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_RUNBACK: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_UNDER_FREQUENCY_SHEDDING: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_COLLAPSE: _ClassVar[CascadeStepKind]
    CASCADE_STEP_KIND_OPERATORS: _ClassVar[CascadeStepKind]
CASCADE_STEP_KIND_UNSPECIFIED: CascadeStepKind
CASCADE_STEP_KIND_PRIOR_SHEDDING: CascadeStepKind
CASCADE_STEP_KIND_EVENT: CascadeStepKind
CASCADE_STEP_KIND_HIDDEN_FAILURE: CascadeStepKind
CASCADE_STEP_KIND_OVERLOAD_TRIP: CascadeStepKind
CASCADE_STEP_KIND_SEPARATION: CascadeStepKind
CASCADE_STEP_KIND_LINK_BLOCKED: CascadeStepKind
CASCADE_STEP_KIND_RESERVE: CascadeStepKind
CASCADE_STEP_KIND_RUNBACK: CascadeStepKind
CASCADE_STEP_KIND_UNDER_FREQUENCY_SHEDDING: CascadeStepKind
CASCADE_STEP_KIND_COLLAPSE: CascadeStepKind
CASCADE_STEP_KIND_OPERATORS: CascadeStepKind

class SimulateCascadeRequest(_message.Message):
    __slots__ = ("case", "options", "out", "hidden", "operator_delay_s", "branches_only", "takes_partial_answer")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    OUT_FIELD_NUMBER: _ClassVar[int]
    HIDDEN_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_DELAY_S_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_ONLY_FIELD_NUMBER: _ClassVar[int]
    TAKES_PARTIAL_ANSWER_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    out: _containers.RepeatedScalarFieldContainer[str]
    hidden: _containers.RepeatedScalarFieldContainer[str]
    operator_delay_s: float
    branches_only: bool
    takes_partial_answer: bool
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., out: _Optional[_Iterable[str]] = ..., hidden: _Optional[_Iterable[str]] = ..., operator_delay_s: _Optional[float] = ..., branches_only: _Optional[bool] = ..., takes_partial_answer: _Optional[bool] = ...) -> None: ...

class Cascade(_message.Message):
    __slots__ = ("steps", "shed_mw", "distribution", "assumed", "warnings", "options", "operator_delay_s", "case_hash", "version", "out", "hidden", "branches_only")
    STEPS_FIELD_NUMBER: _ClassVar[int]
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    DISTRIBUTION_FIELD_NUMBER: _ClassVar[int]
    ASSUMED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_DELAY_S_FIELD_NUMBER: _ClassVar[int]
    CASE_HASH_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    OUT_FIELD_NUMBER: _ClassVar[int]
    HIDDEN_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_ONLY_FIELD_NUMBER: _ClassVar[int]
    steps: _containers.RepeatedCompositeFieldContainer[CascadeStep]
    shed_mw: float
    distribution: BlackoutDistribution
    assumed: _containers.RepeatedCompositeFieldContainer[AssumedSetting]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    options: _options_pb2.StudyOptions
    operator_delay_s: float
    case_hash: str
    version: str
    out: _containers.RepeatedScalarFieldContainer[str]
    hidden: _containers.RepeatedScalarFieldContainer[str]
    branches_only: bool
    def __init__(self, steps: _Optional[_Iterable[_Union[CascadeStep, _Mapping]]] = ..., shed_mw: _Optional[float] = ..., distribution: _Optional[_Union[BlackoutDistribution, _Mapping]] = ..., assumed: _Optional[_Iterable[_Union[AssumedSetting, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., operator_delay_s: _Optional[float] = ..., case_hash: _Optional[str] = ..., version: _Optional[str] = ..., out: _Optional[_Iterable[str]] = ..., hidden: _Optional[_Iterable[str]] = ..., branches_only: _Optional[bool] = ...) -> None: ...

class CascadeStep(_message.Message):
    __slots__ = ("time_s", "kind", "elements", "mw", "shed_mw", "description")
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    MW_FIELD_NUMBER: _ClassVar[int]
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    time_s: float
    kind: CascadeStepKind
    elements: _containers.RepeatedScalarFieldContainer[str]
    mw: float
    shed_mw: float
    description: str
    def __init__(self, time_s: _Optional[float] = ..., kind: _Optional[_Union[CascadeStepKind, str]] = ..., elements: _Optional[_Iterable[str]] = ..., mw: _Optional[float] = ..., shed_mw: _Optional[float] = ..., description: _Optional[str] = ...) -> None: ...

class AssumedSetting(_message.Message):
    __slots__ = ("table", "column", "value", "rows")
    TABLE_FIELD_NUMBER: _ClassVar[int]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    table: str
    column: str
    value: float
    rows: int
    def __init__(self, table: _Optional[str] = ..., column: _Optional[str] = ..., value: _Optional[float] = ..., rows: _Optional[int] = ...) -> None: ...

class BlackoutDistribution(_message.Message):
    __slots__ = ("samples", "unsolved", "events_per_yr", "mean_shed_mw", "blackout_probability", "spread_probability", "exceedance", "quantiles", "starters", "spreaders", "worst")
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    UNSOLVED_FIELD_NUMBER: _ClassVar[int]
    EVENTS_PER_YR_FIELD_NUMBER: _ClassVar[int]
    MEAN_SHED_MW_FIELD_NUMBER: _ClassVar[int]
    BLACKOUT_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    SPREAD_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    EXCEEDANCE_FIELD_NUMBER: _ClassVar[int]
    QUANTILES_FIELD_NUMBER: _ClassVar[int]
    STARTERS_FIELD_NUMBER: _ClassVar[int]
    SPREADERS_FIELD_NUMBER: _ClassVar[int]
    WORST_FIELD_NUMBER: _ClassVar[int]
    samples: int
    unsolved: int
    events_per_yr: float
    mean_shed_mw: _result_pb2.Estimate
    blackout_probability: _result_pb2.Estimate
    spread_probability: _result_pb2.Estimate
    exceedance: _containers.RepeatedCompositeFieldContainer[BlackoutExceedance]
    quantiles: _containers.RepeatedCompositeFieldContainer[BlackoutQuantile]
    starters: _containers.RepeatedCompositeFieldContainer[CascadeParticipant]
    spreaders: _containers.RepeatedCompositeFieldContainer[CascadeParticipant]
    worst: _containers.RepeatedCompositeFieldContainer[CascadeSample]
    def __init__(self, samples: _Optional[int] = ..., unsolved: _Optional[int] = ..., events_per_yr: _Optional[float] = ..., mean_shed_mw: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., blackout_probability: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., spread_probability: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., exceedance: _Optional[_Iterable[_Union[BlackoutExceedance, _Mapping]]] = ..., quantiles: _Optional[_Iterable[_Union[BlackoutQuantile, _Mapping]]] = ..., starters: _Optional[_Iterable[_Union[CascadeParticipant, _Mapping]]] = ..., spreaders: _Optional[_Iterable[_Union[CascadeParticipant, _Mapping]]] = ..., worst: _Optional[_Iterable[_Union[CascadeSample, _Mapping]]] = ...) -> None: ...

class BlackoutExceedance(_message.Message):
    __slots__ = ("above_mw", "probability", "per_yr")
    ABOVE_MW_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    PER_YR_FIELD_NUMBER: _ClassVar[int]
    above_mw: float
    probability: _result_pb2.Estimate
    per_yr: _result_pb2.Estimate
    def __init__(self, above_mw: _Optional[float] = ..., probability: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., per_yr: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ...) -> None: ...

class BlackoutQuantile(_message.Message):
    __slots__ = ("probability", "shed_mw")
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    probability: float
    shed_mw: _result_pb2.Estimate
    def __init__(self, probability: _Optional[float] = ..., shed_mw: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ...) -> None: ...

class CascadeParticipant(_message.Message):
    __slots__ = ("id", "blackouts", "cascades", "mean_shed_mw")
    ID_FIELD_NUMBER: _ClassVar[int]
    BLACKOUTS_FIELD_NUMBER: _ClassVar[int]
    CASCADES_FIELD_NUMBER: _ClassVar[int]
    MEAN_SHED_MW_FIELD_NUMBER: _ClassVar[int]
    id: str
    blackouts: int
    cascades: int
    mean_shed_mw: float
    def __init__(self, id: _Optional[str] = ..., blackouts: _Optional[int] = ..., cascades: _Optional[int] = ..., mean_shed_mw: _Optional[float] = ...) -> None: ...

class CascadeSample(_message.Message):
    __slots__ = ("number", "hour", "event", "tripped", "hidden", "shed_mw", "prior_shed_mw")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    HOUR_FIELD_NUMBER: _ClassVar[int]
    EVENT_FIELD_NUMBER: _ClassVar[int]
    TRIPPED_FIELD_NUMBER: _ClassVar[int]
    HIDDEN_FIELD_NUMBER: _ClassVar[int]
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    PRIOR_SHED_MW_FIELD_NUMBER: _ClassVar[int]
    number: int
    hour: int
    event: str
    tripped: _containers.RepeatedScalarFieldContainer[str]
    hidden: _containers.RepeatedScalarFieldContainer[str]
    shed_mw: float
    prior_shed_mw: float
    def __init__(self, number: _Optional[int] = ..., hour: _Optional[int] = ..., event: _Optional[str] = ..., tripped: _Optional[_Iterable[str]] = ..., hidden: _Optional[_Iterable[str]] = ..., shed_mw: _Optional[float] = ..., prior_shed_mw: _Optional[float] = ...) -> None: ...

class CascadeJob(_message.Message):
    __slots__ = ("request", "first", "count")
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    FIRST_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    request: SimulateCascadeRequest
    first: int
    count: int
    def __init__(self, request: _Optional[_Union[SimulateCascadeRequest, _Mapping]] = ..., first: _Optional[int] = ..., count: _Optional[int] = ...) -> None: ...

class CascadeJobReply(_message.Message):
    __slots__ = ("heading", "events_per_yr", "samples", "unsolved")
    HEADING_FIELD_NUMBER: _ClassVar[int]
    EVENTS_PER_YR_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    UNSOLVED_FIELD_NUMBER: _ClassVar[int]
    heading: Cascade
    events_per_yr: float
    samples: _containers.RepeatedCompositeFieldContainer[CascadeSample]
    unsolved: int
    def __init__(self, heading: _Optional[_Union[Cascade, _Mapping]] = ..., events_per_yr: _Optional[float] = ..., samples: _Optional[_Iterable[_Union[CascadeSample, _Mapping]]] = ..., unsolved: _Optional[int] = ...) -> None: ...
