from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class StoredCase(_message.Message):
    __slots__ = ("name", "summary", "content")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    name: str
    summary: _case_pb2.CaseSummary
    content: _case_pb2.Case
    def __init__(self, name: _Optional[str] = ..., summary: _Optional[_Union[_case_pb2.CaseSummary, _Mapping]] = ..., content: _Optional[_Union[_case_pb2.Case, _Mapping]] = ...) -> None: ...

class File(_message.Message):
    __slots__ = ("name", "data")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    name: str
    data: bytes
    def __init__(self, name: _Optional[str] = ..., data: _Optional[bytes] = ...) -> None: ...

class CaseFiles(_message.Message):
    __slots__ = ("files", "outage_data", "contingencies", "typical_outages", "hourly", "coordinates", "length_unit", "count_off_units", "skip_unknown_outages", "time_zone")
    FILES_FIELD_NUMBER: _ClassVar[int]
    OUTAGE_DATA_FIELD_NUMBER: _ClassVar[int]
    CONTINGENCIES_FIELD_NUMBER: _ClassVar[int]
    TYPICAL_OUTAGES_FIELD_NUMBER: _ClassVar[int]
    HOURLY_FIELD_NUMBER: _ClassVar[int]
    COORDINATES_FIELD_NUMBER: _ClassVar[int]
    LENGTH_UNIT_FIELD_NUMBER: _ClassVar[int]
    COUNT_OFF_UNITS_FIELD_NUMBER: _ClassVar[int]
    SKIP_UNKNOWN_OUTAGES_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    files: _containers.RepeatedCompositeFieldContainer[File]
    outage_data: File
    contingencies: File
    typical_outages: bool
    hourly: _containers.RepeatedCompositeFieldContainer[File]
    coordinates: File
    length_unit: str
    count_off_units: bool
    skip_unknown_outages: bool
    time_zone: str
    def __init__(self, files: _Optional[_Iterable[_Union[File, _Mapping]]] = ..., outage_data: _Optional[_Union[File, _Mapping]] = ..., contingencies: _Optional[_Union[File, _Mapping]] = ..., typical_outages: _Optional[bool] = ..., hourly: _Optional[_Iterable[_Union[File, _Mapping]]] = ..., coordinates: _Optional[_Union[File, _Mapping]] = ..., length_unit: _Optional[str] = ..., count_off_units: _Optional[bool] = ..., skip_unknown_outages: _Optional[bool] = ..., time_zone: _Optional[str] = ...) -> None: ...

class ImportCaseRequest(_message.Message):
    __slots__ = ("case_id", "files", "content")
    CASE_ID_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    case_id: str
    files: CaseFiles
    content: _case_pb2.Case
    def __init__(self, case_id: _Optional[str] = ..., files: _Optional[_Union[CaseFiles, _Mapping]] = ..., content: _Optional[_Union[_case_pb2.Case, _Mapping]] = ...) -> None: ...

class CheckCaseRequest(_message.Message):
    __slots__ = ("files", "content", "name")
    FILES_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    files: CaseFiles
    content: _case_pb2.Case
    name: str
    def __init__(self, files: _Optional[_Union[CaseFiles, _Mapping]] = ..., content: _Optional[_Union[_case_pb2.Case, _Mapping]] = ..., name: _Optional[str] = ...) -> None: ...

class CheckCaseResponse(_message.Message):
    __slots__ = ("problems", "summary")
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    problems: _containers.RepeatedCompositeFieldContainer[_case_pb2.Problem]
    summary: _case_pb2.CaseSummary
    def __init__(self, problems: _Optional[_Iterable[_Union[_case_pb2.Problem, _Mapping]]] = ..., summary: _Optional[_Union[_case_pb2.CaseSummary, _Mapping]] = ...) -> None: ...

class InspectCaseRequest(_message.Message):
    __slots__ = ("case",)
    CASE_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ...) -> None: ...

class GetCaseRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class ListCasesRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListCasesResponse(_message.Message):
    __slots__ = ("cases", "next_page_token")
    CASES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    cases: _containers.RepeatedCompositeFieldContainer[StoredCase]
    next_page_token: str
    def __init__(self, cases: _Optional[_Iterable[_Union[StoredCase, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class DeriveCaseRequest(_message.Message):
    __slots__ = ("case", "case_id", "changes", "remove", "load_scale", "rating_scale")
    CASE_FIELD_NUMBER: _ClassVar[int]
    CASE_ID_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    REMOVE_FIELD_NUMBER: _ClassVar[int]
    LOAD_SCALE_FIELD_NUMBER: _ClassVar[int]
    RATING_SCALE_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    case_id: str
    changes: _case_pb2.Case
    remove: Removals
    load_scale: float
    rating_scale: float
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., case_id: _Optional[str] = ..., changes: _Optional[_Union[_case_pb2.Case, _Mapping]] = ..., remove: _Optional[_Union[Removals, _Mapping]] = ..., load_scale: _Optional[float] = ..., rating_scale: _Optional[float] = ...) -> None: ...

class Removals(_message.Message):
    __slots__ = ("buses", "loads", "shunts", "generators", "branches", "areas", "offers", "bids", "winds", "links", "shares", "limits", "limit_terms", "contracts", "unit_states", "unit_transitions", "contingencies", "substations", "nodes", "trip_groups", "breakers", "wind_speeds", "power_curves", "years", "load_levels", "maintenance", "transfer_limits", "temperature_outages", "seasons", "load_steps")
    BUSES_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    SHUNTS_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    AREAS_FIELD_NUMBER: _ClassVar[int]
    OFFERS_FIELD_NUMBER: _ClassVar[int]
    BIDS_FIELD_NUMBER: _ClassVar[int]
    WINDS_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    SHARES_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    LIMIT_TERMS_FIELD_NUMBER: _ClassVar[int]
    CONTRACTS_FIELD_NUMBER: _ClassVar[int]
    UNIT_STATES_FIELD_NUMBER: _ClassVar[int]
    UNIT_TRANSITIONS_FIELD_NUMBER: _ClassVar[int]
    CONTINGENCIES_FIELD_NUMBER: _ClassVar[int]
    SUBSTATIONS_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    TRIP_GROUPS_FIELD_NUMBER: _ClassVar[int]
    BREAKERS_FIELD_NUMBER: _ClassVar[int]
    WIND_SPEEDS_FIELD_NUMBER: _ClassVar[int]
    POWER_CURVES_FIELD_NUMBER: _ClassVar[int]
    YEARS_FIELD_NUMBER: _ClassVar[int]
    LOAD_LEVELS_FIELD_NUMBER: _ClassVar[int]
    MAINTENANCE_FIELD_NUMBER: _ClassVar[int]
    TRANSFER_LIMITS_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURE_OUTAGES_FIELD_NUMBER: _ClassVar[int]
    SEASONS_FIELD_NUMBER: _ClassVar[int]
    LOAD_STEPS_FIELD_NUMBER: _ClassVar[int]
    buses: _containers.RepeatedScalarFieldContainer[str]
    loads: _containers.RepeatedScalarFieldContainer[str]
    shunts: _containers.RepeatedScalarFieldContainer[str]
    generators: _containers.RepeatedScalarFieldContainer[str]
    branches: _containers.RepeatedScalarFieldContainer[str]
    areas: _containers.RepeatedScalarFieldContainer[str]
    offers: _containers.RepeatedScalarFieldContainer[str]
    bids: _containers.RepeatedScalarFieldContainer[str]
    winds: _containers.RepeatedScalarFieldContainer[str]
    links: _containers.RepeatedScalarFieldContainer[str]
    shares: _containers.RepeatedScalarFieldContainer[str]
    limits: _containers.RepeatedScalarFieldContainer[str]
    limit_terms: _containers.RepeatedScalarFieldContainer[str]
    contracts: _containers.RepeatedScalarFieldContainer[str]
    unit_states: _containers.RepeatedScalarFieldContainer[str]
    unit_transitions: _containers.RepeatedScalarFieldContainer[str]
    contingencies: _containers.RepeatedScalarFieldContainer[str]
    substations: _containers.RepeatedScalarFieldContainer[str]
    nodes: _containers.RepeatedScalarFieldContainer[str]
    trip_groups: _containers.RepeatedScalarFieldContainer[str]
    breakers: _containers.RepeatedScalarFieldContainer[str]
    wind_speeds: _containers.RepeatedScalarFieldContainer[str]
    power_curves: _containers.RepeatedScalarFieldContainer[str]
    years: _containers.RepeatedScalarFieldContainer[str]
    load_levels: _containers.RepeatedScalarFieldContainer[str]
    maintenance: _containers.RepeatedScalarFieldContainer[str]
    transfer_limits: _containers.RepeatedScalarFieldContainer[str]
    temperature_outages: _containers.RepeatedScalarFieldContainer[str]
    seasons: _containers.RepeatedScalarFieldContainer[str]
    load_steps: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, buses: _Optional[_Iterable[str]] = ..., loads: _Optional[_Iterable[str]] = ..., shunts: _Optional[_Iterable[str]] = ..., generators: _Optional[_Iterable[str]] = ..., branches: _Optional[_Iterable[str]] = ..., areas: _Optional[_Iterable[str]] = ..., offers: _Optional[_Iterable[str]] = ..., bids: _Optional[_Iterable[str]] = ..., winds: _Optional[_Iterable[str]] = ..., links: _Optional[_Iterable[str]] = ..., shares: _Optional[_Iterable[str]] = ..., limits: _Optional[_Iterable[str]] = ..., limit_terms: _Optional[_Iterable[str]] = ..., contracts: _Optional[_Iterable[str]] = ..., unit_states: _Optional[_Iterable[str]] = ..., unit_transitions: _Optional[_Iterable[str]] = ..., contingencies: _Optional[_Iterable[str]] = ..., substations: _Optional[_Iterable[str]] = ..., nodes: _Optional[_Iterable[str]] = ..., trip_groups: _Optional[_Iterable[str]] = ..., breakers: _Optional[_Iterable[str]] = ..., wind_speeds: _Optional[_Iterable[str]] = ..., power_curves: _Optional[_Iterable[str]] = ..., years: _Optional[_Iterable[str]] = ..., load_levels: _Optional[_Iterable[str]] = ..., maintenance: _Optional[_Iterable[str]] = ..., transfer_limits: _Optional[_Iterable[str]] = ..., temperature_outages: _Optional[_Iterable[str]] = ..., seasons: _Optional[_Iterable[str]] = ..., load_steps: _Optional[_Iterable[str]] = ...) -> None: ...

class DeleteCaseRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class DeleteCaseResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ComputePtdfRequest(_message.Message):
    __slots__ = ("case", "branches", "out")
    CASE_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    OUT_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    branches: _containers.RepeatedScalarFieldContainer[str]
    out: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., branches: _Optional[_Iterable[str]] = ..., out: _Optional[_Iterable[str]] = ...) -> None: ...

class ComputePtdfResponse(_message.Message):
    __slots__ = ("buses", "rows", "reference_buses")
    BUSES_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_BUSES_FIELD_NUMBER: _ClassVar[int]
    buses: _containers.RepeatedScalarFieldContainer[str]
    rows: _containers.RepeatedCompositeFieldContainer[FactorRow]
    reference_buses: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, buses: _Optional[_Iterable[str]] = ..., rows: _Optional[_Iterable[_Union[FactorRow, _Mapping]]] = ..., reference_buses: _Optional[_Iterable[str]] = ...) -> None: ...

class ComputeLodfRequest(_message.Message):
    __slots__ = ("case", "branches", "outages")
    CASE_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    branches: _containers.RepeatedScalarFieldContainer[str]
    outages: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., branches: _Optional[_Iterable[str]] = ..., outages: _Optional[_Iterable[str]] = ...) -> None: ...

class ComputeLodfResponse(_message.Message):
    __slots__ = ("outages", "rows", "islanding_outages")
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    ISLANDING_OUTAGES_FIELD_NUMBER: _ClassVar[int]
    outages: _containers.RepeatedScalarFieldContainer[str]
    rows: _containers.RepeatedCompositeFieldContainer[FactorRow]
    islanding_outages: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, outages: _Optional[_Iterable[str]] = ..., rows: _Optional[_Iterable[_Union[FactorRow, _Mapping]]] = ..., islanding_outages: _Optional[_Iterable[str]] = ...) -> None: ...

class FactorRow(_message.Message):
    __slots__ = ("branch", "factors")
    BRANCH_FIELD_NUMBER: _ClassVar[int]
    FACTORS_FIELD_NUMBER: _ClassVar[int]
    branch: str
    factors: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, branch: _Optional[str] = ..., factors: _Optional[_Iterable[float]] = ...) -> None: ...

class SolvePowerFlowRequest(_message.Message):
    __slots__ = ("case", "state", "ignore_reactive_limits")
    CASE_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    IGNORE_REACTIVE_LIMITS_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    state: _state_pb2.State
    ignore_reactive_limits: bool
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., state: _Optional[_Union[_state_pb2.State, _Mapping]] = ..., ignore_reactive_limits: _Optional[bool] = ...) -> None: ...

class SolvePowerFlowResponse(_message.Message):
    __slots__ = ("converged", "buses", "generators", "branches", "losses_mw", "warnings", "links")
    CONVERGED_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    LOSSES_MW_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    converged: bool
    buses: _containers.RepeatedCompositeFieldContainer[BusVoltage]
    generators: _containers.RepeatedCompositeFieldContainer[GeneratorOutput]
    branches: _containers.RepeatedCompositeFieldContainer[BranchFlow]
    losses_mw: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    links: _containers.RepeatedCompositeFieldContainer[LinkEnds]
    def __init__(self, converged: _Optional[bool] = ..., buses: _Optional[_Iterable[_Union[BusVoltage, _Mapping]]] = ..., generators: _Optional[_Iterable[_Union[GeneratorOutput, _Mapping]]] = ..., branches: _Optional[_Iterable[_Union[BranchFlow, _Mapping]]] = ..., losses_mw: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ..., links: _Optional[_Iterable[_Union[LinkEnds, _Mapping]]] = ...) -> None: ...

class LinkEnds(_message.Message):
    __slots__ = ("link", "from_mw", "to_mw")
    LINK_FIELD_NUMBER: _ClassVar[int]
    FROM_MW_FIELD_NUMBER: _ClassVar[int]
    TO_MW_FIELD_NUMBER: _ClassVar[int]
    link: str
    from_mw: float
    to_mw: float
    def __init__(self, link: _Optional[str] = ..., from_mw: _Optional[float] = ..., to_mw: _Optional[float] = ...) -> None: ...

class BusVoltage(_message.Message):
    __slots__ = ("bus", "vm_pu", "va_deg")
    BUS_FIELD_NUMBER: _ClassVar[int]
    VM_PU_FIELD_NUMBER: _ClassVar[int]
    VA_DEG_FIELD_NUMBER: _ClassVar[int]
    bus: str
    vm_pu: float
    va_deg: float
    def __init__(self, bus: _Optional[str] = ..., vm_pu: _Optional[float] = ..., va_deg: _Optional[float] = ...) -> None: ...

class GeneratorOutput(_message.Message):
    __slots__ = ("generator", "p_mw", "q_mvar")
    GENERATOR_FIELD_NUMBER: _ClassVar[int]
    P_MW_FIELD_NUMBER: _ClassVar[int]
    Q_MVAR_FIELD_NUMBER: _ClassVar[int]
    generator: str
    p_mw: float
    q_mvar: float
    def __init__(self, generator: _Optional[str] = ..., p_mw: _Optional[float] = ..., q_mvar: _Optional[float] = ...) -> None: ...

class BranchFlow(_message.Message):
    __slots__ = ("branch", "from_mw", "from_mvar", "to_mw", "to_mvar")
    BRANCH_FIELD_NUMBER: _ClassVar[int]
    FROM_MW_FIELD_NUMBER: _ClassVar[int]
    FROM_MVAR_FIELD_NUMBER: _ClassVar[int]
    TO_MW_FIELD_NUMBER: _ClassVar[int]
    TO_MVAR_FIELD_NUMBER: _ClassVar[int]
    branch: str
    from_mw: float
    from_mvar: float
    to_mw: float
    to_mvar: float
    def __init__(self, branch: _Optional[str] = ..., from_mw: _Optional[float] = ..., from_mvar: _Optional[float] = ..., to_mw: _Optional[float] = ..., to_mvar: _Optional[float] = ...) -> None: ...
