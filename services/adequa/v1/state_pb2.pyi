from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ActionKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ACTION_KIND_UNSPECIFIED: _ClassVar[ActionKind]
    ACTION_KIND_SHED_LOAD: _ClassVar[ActionKind]
    ACTION_KIND_CAPACITORS: _ClassVar[ActionKind]
    ACTION_KIND_REACTORS: _ClassVar[ActionKind]
    ACTION_KIND_PHASE_SHIFTERS: _ClassVar[ActionKind]
    ACTION_KIND_VOLTAGE_SET_POINTS: _ClassVar[ActionKind]
    ACTION_KIND_TAPS: _ClassVar[ActionKind]
    ACTION_KIND_STATIC_VAR: _ClassVar[ActionKind]
    ACTION_KIND_SERIES_COMPENSATION: _ClassVar[ActionKind]
    ACTION_KIND_LOAD_TRANSFER: _ClassVar[ActionKind]
    ACTION_KIND_REDISPATCH: _ClassVar[ActionKind]
    ACTION_KIND_INTERCHANGE: _ClassVar[ActionKind]
    ACTION_KIND_DE_ENERGISE: _ClassVar[ActionKind]

class ViolationKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    VIOLATION_KIND_UNSPECIFIED: _ClassVar[ViolationKind]
    VIOLATION_KIND_OVERLOAD: _ClassVar[ViolationKind]
    VIOLATION_KIND_LOW_VOLTAGE: _ClassVar[ViolationKind]
    VIOLATION_KIND_HIGH_VOLTAGE: _ClassVar[ViolationKind]
    VIOLATION_KIND_SHORTAGE: _ClassVar[ViolationKind]
    VIOLATION_KIND_IMPORT: _ClassVar[ViolationKind]
    VIOLATION_KIND_NO_POWER_FLOW: _ClassVar[ViolationKind]
ACTION_KIND_UNSPECIFIED: ActionKind
ACTION_KIND_SHED_LOAD: ActionKind
ACTION_KIND_CAPACITORS: ActionKind
ACTION_KIND_REACTORS: ActionKind
ACTION_KIND_PHASE_SHIFTERS: ActionKind
ACTION_KIND_VOLTAGE_SET_POINTS: ActionKind
ACTION_KIND_TAPS: ActionKind
ACTION_KIND_STATIC_VAR: ActionKind
ACTION_KIND_SERIES_COMPENSATION: ActionKind
ACTION_KIND_LOAD_TRANSFER: ActionKind
ACTION_KIND_REDISPATCH: ActionKind
ACTION_KIND_INTERCHANGE: ActionKind
ACTION_KIND_DE_ENERGISE: ActionKind
VIOLATION_KIND_UNSPECIFIED: ViolationKind
VIOLATION_KIND_OVERLOAD: ViolationKind
VIOLATION_KIND_LOW_VOLTAGE: ViolationKind
VIOLATION_KIND_HIGH_VOLTAGE: ViolationKind
VIOLATION_KIND_SHORTAGE: ViolationKind
VIOLATION_KIND_IMPORT: ViolationKind
VIOLATION_KIND_NO_POWER_FLOW: ViolationKind

class State(_message.Message):
    __slots__ = ("out", "available", "load_scale", "load_mw", "weight", "origin")
    class AvailableEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class LoadMwEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    OUT_FIELD_NUMBER: _ClassVar[int]
    AVAILABLE_FIELD_NUMBER: _ClassVar[int]
    LOAD_SCALE_FIELD_NUMBER: _ClassVar[int]
    LOAD_MW_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    out: _containers.RepeatedScalarFieldContainer[str]
    available: _containers.ScalarMap[str, float]
    load_scale: float
    load_mw: _containers.ScalarMap[str, float]
    weight: float
    origin: Origin
    def __init__(self, out: _Optional[_Iterable[str]] = ..., available: _Optional[_Mapping[str, float]] = ..., load_scale: _Optional[float] = ..., load_mw: _Optional[_Mapping[str, float]] = ..., weight: _Optional[float] = ..., origin: _Optional[_Union[Origin, _Mapping]] = ...) -> None: ...

class Origin(_message.Message):
    __slots__ = ("events", "row", "merges_like")
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    MERGES_LIKE_FIELD_NUMBER: _ClassVar[int]
    events: _containers.RepeatedScalarFieldContainer[str]
    row: int
    merges_like: bool
    def __init__(self, events: _Optional[_Iterable[str]] = ..., row: _Optional[int] = ..., merges_like: _Optional[bool] = ...) -> None: ...

class Outcome(_message.Message):
    __slots__ = ("shed_mw", "buses", "actions", "causes", "binding_limits", "failed", "de_energised", "violations")
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    BUSES_FIELD_NUMBER: _ClassVar[int]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    CAUSES_FIELD_NUMBER: _ClassVar[int]
    BINDING_LIMITS_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    DE_ENERGISED_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    shed_mw: float
    buses: _containers.RepeatedCompositeFieldContainer[BusShedding]
    actions: _containers.RepeatedCompositeFieldContainer[Action]
    causes: Causes
    binding_limits: _containers.RepeatedCompositeFieldContainer[BindingLimit]
    failed: bool
    de_energised: bool
    violations: _containers.RepeatedCompositeFieldContainer[Violation]
    def __init__(self, shed_mw: _Optional[float] = ..., buses: _Optional[_Iterable[_Union[BusShedding, _Mapping]]] = ..., actions: _Optional[_Iterable[_Union[Action, _Mapping]]] = ..., causes: _Optional[_Union[Causes, _Mapping]] = ..., binding_limits: _Optional[_Iterable[_Union[BindingLimit, _Mapping]]] = ..., failed: _Optional[bool] = ..., de_energised: _Optional[bool] = ..., violations: _Optional[_Iterable[_Union[Violation, _Mapping]]] = ...) -> None: ...

class BusShedding(_message.Message):
    __slots__ = ("bus", "shed_mw")
    BUS_FIELD_NUMBER: _ClassVar[int]
    SHED_MW_FIELD_NUMBER: _ClassVar[int]
    bus: str
    shed_mw: float
    def __init__(self, bus: _Optional[str] = ..., shed_mw: _Optional[float] = ...) -> None: ...

class Action(_message.Message):
    __slots__ = ("kind", "element", "amount", "unit", "setting")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ELEMENT_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    SETTING_FIELD_NUMBER: _ClassVar[int]
    kind: ActionKind
    element: str
    amount: float
    unit: str
    setting: float
    def __init__(self, kind: _Optional[_Union[ActionKind, str]] = ..., element: _Optional[str] = ..., amount: _Optional[float] = ..., unit: _Optional[str] = ..., setting: _Optional[float] = ...) -> None: ...

class Violation(_message.Message):
    __slots__ = ("kind", "element", "value", "limit", "unit")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ELEMENT_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    kind: ViolationKind
    element: str
    value: float
    limit: float
    unit: str
    def __init__(self, kind: _Optional[_Union[ViolationKind, str]] = ..., element: _Optional[str] = ..., value: _Optional[float] = ..., limit: _Optional[float] = ..., unit: _Optional[str] = ...) -> None: ...

class Causes(_message.Message):
    __slots__ = ("generation_mw", "islanding_mw", "network_mw", "voltage_mw")
    GENERATION_MW_FIELD_NUMBER: _ClassVar[int]
    ISLANDING_MW_FIELD_NUMBER: _ClassVar[int]
    NETWORK_MW_FIELD_NUMBER: _ClassVar[int]
    VOLTAGE_MW_FIELD_NUMBER: _ClassVar[int]
    generation_mw: float
    islanding_mw: float
    network_mw: float
    voltage_mw: float
    def __init__(self, generation_mw: _Optional[float] = ..., islanding_mw: _Optional[float] = ..., network_mw: _Optional[float] = ..., voltage_mw: _Optional[float] = ...) -> None: ...

class BindingLimit(_message.Message):
    __slots__ = ("branch", "flow_mw", "multiplier")
    BRANCH_FIELD_NUMBER: _ClassVar[int]
    FLOW_MW_FIELD_NUMBER: _ClassVar[int]
    MULTIPLIER_FIELD_NUMBER: _ClassVar[int]
    branch: str
    flow_mw: float
    multiplier: float
    def __init__(self, branch: _Optional[str] = ..., flow_mw: _Optional[float] = ..., multiplier: _Optional[float] = ...) -> None: ...
