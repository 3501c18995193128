from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class EmergencyStepUse(_message.Message):
    __slots__ = ("step", "generators", "hours", "days", "energy_mwh")
    class Mean(_message.Message):
        __slots__ = ("value", "standard_error", "lower", "upper")
        VALUE_FIELD_NUMBER: _ClassVar[int]
        STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
        LOWER_FIELD_NUMBER: _ClassVar[int]
        UPPER_FIELD_NUMBER: _ClassVar[int]
        value: float
        standard_error: float
        lower: float
        upper: float
        def __init__(self, value: _Optional[float] = ..., standard_error: _Optional[float] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ...) -> None: ...
    STEP_FIELD_NUMBER: _ClassVar[int]
    GENERATORS_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    DAYS_FIELD_NUMBER: _ClassVar[int]
    ENERGY_MWH_FIELD_NUMBER: _ClassVar[int]
    step: int
    generators: _containers.RepeatedScalarFieldContainer[str]
    hours: EmergencyStepUse.Mean
    days: EmergencyStepUse.Mean
    energy_mwh: EmergencyStepUse.Mean
    def __init__(self, step: _Optional[int] = ..., generators: _Optional[_Iterable[str]] = ..., hours: _Optional[_Union[EmergencyStepUse.Mean, _Mapping]] = ..., days: _Optional[_Union[EmergencyStepUse.Mean, _Mapping]] = ..., energy_mwh: _Optional[_Union[EmergencyStepUse.Mean, _Mapping]] = ...) -> None: ...
