from adequa.v1 import network_tables_pb2 as _network_tables_pb2
from adequa.v1 import outage_tables_pb2 as _outage_tables_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Case(_message.Message):
    __slots__ = ("format_version", "title", "base_mva", "buses", "loads", "shunts", "generators", "branches", "profile", "notes", "lacks_outage_data", "areas", "offers", "bids", "winds", "links", "shares", "limits", "limit_terms", "contracts", "unit_states", "unit_transitions", "contingencies", "substations", "nodes", "trip_groups", "breakers", "wind_speeds", "power_curves", "years", "load_levels", "maintenance", "series", "transfer_limits", "temperature_outages", "seasons", "load_steps", "time_zone")
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    BASE_MVA_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    SHUNTS_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    LACKS_OUTAGE_DATA_FIELD_NUMBER: _ClassVar[int]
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
    SERIES_FIELD_NUMBER: _ClassVar[int]
    TRANSFER_LIMITS_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURE_OUTAGES_FIELD_NUMBER: _ClassVar[int]
    SEASONS_FIELD_NUMBER: _ClassVar[int]
    LOAD_STEPS_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    format_version: int
    title: str
    base_mva: float
    buses: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Bus]
    loads: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Load]
    shunts: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Shunt]
    generators: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Generator]
    branches: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Branch]
    profile: _containers.RepeatedScalarFieldContainer[float]
    notes: _containers.RepeatedScalarFieldContainer[str]
    lacks_outage_data: bool
    areas: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Area]
    offers: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Offer]
    bids: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Bid]
    winds: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.Wind]
    links: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Link]
    shares: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Share]
    limits: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Limit]
    limit_terms: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.LimitTerm]
    contracts: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.Contract]
    unit_states: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.UnitState]
    unit_transitions: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.UnitTransition]
    contingencies: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.Contingency]
    substations: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.Substation]
    nodes: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.Node]
    trip_groups: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.TripGroup]
    breakers: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.Breaker]
    wind_speeds: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.WindSpeed]
    power_curves: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.PowerCurve]
    years: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.Year]
    load_levels: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.LoadLevel]
    maintenance: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.PlannedOutage]
    series: _containers.RepeatedCompositeFieldContainer[Series]
    transfer_limits: _containers.RepeatedCompositeFieldContainer[_network_tables_pb2.TransferLimit]
    temperature_outages: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.TemperatureOutage]
    seasons: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.Season]
    load_steps: _containers.RepeatedCompositeFieldContainer[_outage_tables_pb2.LoadStep]
    time_zone: str
    def __init__(self, format_version: _Optional[int] = ..., title: _Optional[str] = ..., base_mva: _Optional[float] = ..., buses: _Optional[_Iterable[_Union[_network_tables_pb2.Bus, _Mapping]]] = ..., loads: _Optional[_Iterable[_Union[_network_tables_pb2.Load, _Mapping]]] = ..., shunts: _Optional[_Iterable[_Union[_network_tables_pb2.Shunt, _Mapping]]] = ..., generators: _Optional[_Iterable[_Union[_network_tables_pb2.Generator, _Mapping]]] = ..., branches: _Optional[_Iterable[_Union[_network_tables_pb2.Branch, _Mapping]]] = ..., profile: _Optional[_Iterable[float]] = ..., notes: _Optional[_Iterable[str]] = ..., lacks_outage_data: _Optional[bool] = ..., areas: _Optional[_Iterable[_Union[_network_tables_pb2.Area, _Mapping]]] = ..., offers: _Optional[_Iterable[_Union[_network_tables_pb2.Offer, _Mapping]]] = ..., bids: _Optional[_Iterable[_Union[_network_tables_pb2.Bid, _Mapping]]] = ..., winds: _Optional[_Iterable[_Union[_outage_tables_pb2.Wind, _Mapping]]] = ..., links: _Optional[_Iterable[_Union[_network_tables_pb2.Link, _Mapping]]] = ..., shares: _Optional[_Iterable[_Union[_network_tables_pb2.Share, _Mapping]]] = ..., limits: _Optional[_Iterable[_Union[_network_tables_pb2.Limit, _Mapping]]] = ..., limit_terms: _Optional[_Iterable[_Union[_network_tables_pb2.LimitTerm, _Mapping]]] = ..., contracts: _Optional[_Iterable[_Union[_network_tables_pb2.Contract, _Mapping]]] = ..., unit_states: _Optional[_Iterable[_Union[_outage_tables_pb2.UnitState, _Mapping]]] = ..., unit_transitions: _Optional[_Iterable[_Union[_outage_tables_pb2.UnitTransition, _Mapping]]] = ..., contingencies: _Optional[_Iterable[_Union[_outage_tables_pb2.Contingency, _Mapping]]] = ..., substations: _Optional[_Iterable[_Union[_outage_tables_pb2.Substation, _Mapping]]] = ..., nodes: _Optional[_Iterable[_Union[_outage_tables_pb2.Node, _Mapping]]] = ..., trip_groups: _Optional[_Iterable[_Union[_outage_tables_pb2.TripGroup, _Mapping]]] = ..., breakers: _Optional[_Iterable[_Union[_outage_tables_pb2.Breaker, _Mapping]]] = ..., wind_speeds: _Optional[_Iterable[_Union[_outage_tables_pb2.WindSpeed, _Mapping]]] = ..., power_curves: _Optional[_Iterable[_Union[_outage_tables_pb2.PowerCurve, _Mapping]]] = ..., years: _Optional[_Iterable[_Union[_outage_tables_pb2.Year, _Mapping]]] = ..., load_levels: _Optional[_Iterable[_Union[_outage_tables_pb2.LoadLevel, _Mapping]]] = ..., maintenance: _Optional[_Iterable[_Union[_outage_tables_pb2.PlannedOutage, _Mapping]]] = ..., series: _Optional[_Iterable[_Union[Series, _Mapping]]] = ..., transfer_limits: _Optional[_Iterable[_Union[_network_tables_pb2.TransferLimit, _Mapping]]] = ..., temperature_outages: _Optional[_Iterable[_Union[_outage_tables_pb2.TemperatureOutage, _Mapping]]] = ..., seasons: _Optional[_Iterable[_Union[_outage_tables_pb2.Season, _Mapping]]] = ..., load_steps: _Optional[_Iterable[_Union[_outage_tables_pb2.LoadStep, _Mapping]]] = ..., time_zone: _Optional[str] = ...) -> None: ...

class Series(_message.Message):
    __slots__ = ("name", "values")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class CaseSource(_message.Message):
    __slots__ = ("name", "content")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    name: str
    content: Case
    def __init__(self, name: _Optional[str] = ..., content: _Optional[_Union[Case, _Mapping]] = ...) -> None: ...

class Problem(_message.Message):
    __slots__ = ("where", "field", "message")
    WHERE_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    where: str
    field: str
    message: str
    def __init__(self, where: _Optional[str] = ..., field: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class CaseSummary(_message.Message):
    __slots__ = ("title", "buses", "generators", "branches", "load_mw", "capacity_mw", "islands", "profile_hours", "case_hash", "warnings", "weather_years", "time_zone")
    TITLE_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    LOAD_MW_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_MW_FIELD_NUMBER: _ClassVar[int]
    ISLANDS_FIELD_NUMBER: _ClassVar[int]
    PROFILE_HOURS_FIELD_NUMBER: _ClassVar[int]
    CASE_HASH_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    WEATHER_YEARS_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    title: str
    buses: int
    generators: int
    branches: int
    load_mw: float
    capacity_mw: float
    islands: int
    profile_hours: int
    case_hash: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    weather_years: _containers.RepeatedCompositeFieldContainer[WeatherYear]
    time_zone: str
    def __init__(self, title: _Optional[str] = ..., buses: _Optional[int] = ..., generators: _Optional[int] = ..., branches: _Optional[int] = ..., load_mw: _Optional[float] = ..., capacity_mw: _Optional[float] = ..., islands: _Optional[int] = ..., profile_hours: _Optional[int] = ..., case_hash: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., weather_years: _Optional[_Iterable[_Union[WeatherYear, _Mapping]]] = ..., time_zone: _Optional[str] = ...) -> None: ...

class WeatherYear(_message.Message):
    __slots__ = ("id", "hours", "start", "end")
    ID_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    id: str
    hours: int
    start: str
    end: str
    def __init__(self, id: _Optional[str] = ..., hours: _Optional[int] = ..., start: _Optional[str] = ..., end: _Optional[str] = ...) -> None: ...
