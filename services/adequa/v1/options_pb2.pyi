from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Model(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MODEL_UNSPECIFIED: _ClassVar[Model]
    MODEL_COPPERPLATE: _ClassVar[Model]
    MODEL_DC: _ClassVar[Model]
    MODEL_LINEAR_AC: _ClassVar[Model]
    MODEL_AC: _ClassVar[Model]

class Remedy(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    REMEDY_UNSPECIFIED: _ClassVar[Remedy]
    REMEDY_CAPACITORS: _ClassVar[Remedy]
    REMEDY_REACTORS: _ClassVar[Remedy]
    REMEDY_PHASE_SHIFTERS: _ClassVar[Remedy]
    REMEDY_VOLTAGE_SET_POINTS: _ClassVar[Remedy]
    REMEDY_TAPS: _ClassVar[Remedy]
    REMEDY_STATIC_VAR: _ClassVar[Remedy]
    REMEDY_SERIES_COMPENSATION: _ClassVar[Remedy]
    REMEDY_LOAD_TRANSFER: _ClassVar[Remedy]
    REMEDY_REDISPATCH: _ClassVar[Remedy]
    REMEDY_INTERCHANGE: _ClassVar[Remedy]
    REMEDY_INTERRUPTIBLE_LOAD: _ClassVar[Remedy]
    REMEDY_FIRM_LOAD: _ClassVar[Remedy]
    REMEDY_CRITICAL_LOAD: _ClassVar[Remedy]

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    METHOD_UNSPECIFIED: _ClassVar[Method]
    METHOD_SAMPLE: _ClassVar[Method]
    METHOD_ENUMERATE: _ClassVar[Method]

class LoadModel(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    LOAD_MODEL_UNSPECIFIED: _ClassVar[LoadModel]
    LOAD_MODEL_PEAK: _ClassVar[LoadModel]
    LOAD_MODEL_PROFILE: _ClassVar[LoadModel]

class Rating(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RATING_UNSPECIFIED: _ClassVar[Rating]
    RATING_CONTINUOUS: _ClassVar[Rating]
    RATING_LONG: _ClassVar[Rating]
    RATING_SHORT: _ClassVar[Rating]

class Shedding(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SHEDDING_UNSPECIFIED: _ClassVar[Shedding]
    SHEDDING_PRO_RATA: _ClassVar[Shedding]
    SHEDDING_PRIORITY: _ClassVar[Shedding]

class VarianceReduction(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    VARIANCE_REDUCTION_UNSPECIFIED: _ClassVar[VarianceReduction]
    VARIANCE_REDUCTION_AUTO: _ClassVar[VarianceReduction]
    VARIANCE_REDUCTION_NONE: _ClassVar[VarianceReduction]
MODEL_UNSPECIFIED: Model
MODEL_COPPERPLATE: Model
MODEL_DC: Model
MODEL_LINEAR_AC: Model
MODEL_AC: Model
REMEDY_UNSPECIFIED: Remedy
REMEDY_CAPACITORS: Remedy
REMEDY_REACTORS: Remedy
REMEDY_PHASE_SHIFTERS: Remedy
REMEDY_VOLTAGE_SET_POINTS: Remedy
REMEDY_TAPS: Remedy
REMEDY_STATIC_VAR: Remedy
REMEDY_SERIES_COMPENSATION: Remedy
REMEDY_LOAD_TRANSFER: Remedy
REMEDY_REDISPATCH: Remedy
REMEDY_INTERCHANGE: Remedy
REMEDY_INTERRUPTIBLE_LOAD: Remedy
REMEDY_FIRM_LOAD: Remedy
REMEDY_CRITICAL_LOAD: Remedy
METHOD_UNSPECIFIED: Method
METHOD_SAMPLE: Method
METHOD_ENUMERATE: Method
LOAD_MODEL_UNSPECIFIED: LoadModel
LOAD_MODEL_PEAK: LoadModel
LOAD_MODEL_PROFILE: LoadModel
RATING_UNSPECIFIED: Rating
RATING_CONTINUOUS: Rating
RATING_LONG: Rating
RATING_SHORT: Rating
SHEDDING_UNSPECIFIED: Shedding
SHEDDING_PRO_RATA: Shedding
SHEDDING_PRIORITY: Shedding
VARIANCE_REDUCTION_UNSPECIFIED: VarianceReduction
VARIANCE_REDUCTION_AUTO: VarianceReduction
VARIANCE_REDUCTION_NONE: VarianceReduction

class StudyOptions(_message.Message):
    __slots__ = ("model", "method", "order", "min_probability", "samples", "cov", "seed", "load", "load_scale", "rating_scale", "rating", "shedding", "variance_reduction", "vmin", "vmax", "without", "single_linearisation", "market", "market_samples", "ignore_minimum_outputs")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    MIN_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    COV_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    LOAD_SCALE_FIELD_NUMBER: _ClassVar[int]
    RATING_SCALE_FIELD_NUMBER: _ClassVar[int]
    RATING_FIELD_NUMBER: _ClassVar[int]
    SHEDDING_FIELD_NUMBER: _ClassVar[int]
    VARIANCE_REDUCTION_FIELD_NUMBER: _ClassVar[int]
    VMIN_FIELD_NUMBER: _ClassVar[int]
    VMAX_FIELD_NUMBER: _ClassVar[int]
    WITHOUT_FIELD_NUMBER: _ClassVar[int]
    SINGLE_LINEARISATION_FIELD_NUMBER: _ClassVar[int]
    MARKET_FIELD_NUMBER: _ClassVar[int]
    MARKET_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    IGNORE_MINIMUM_OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    model: Model
    method: Method
    order: int
    min_probability: float
    samples: int
    cov: float
    seed: int
    load: LoadModel
    load_scale: float
    rating_scale: float
    rating: Rating
    shedding: Shedding
    variance_reduction: VarianceReduction
    vmin: float
    vmax: float
    without: _containers.RepeatedScalarFieldContainer[Remedy]
    single_linearisation: bool
    market: bool
    market_samples: int
    ignore_minimum_outputs: bool
    def __init__(self, model: _Optional[_Union[Model, str]] = ..., method: _Optional[_Union[Method, str]] = ..., order: _Optional[int] = ..., min_probability: _Optional[float] = ..., samples: _Optional[int] = ..., cov: _Optional[float] = ..., seed: _Optional[int] = ..., load: _Optional[_Union[LoadModel, str]] = ..., load_scale: _Optional[float] = ..., rating_scale: _Optional[float] = ..., rating: _Optional[_Union[Rating, str]] = ..., shedding: _Optional[_Union[Shedding, str]] = ..., variance_reduction: _Optional[_Union[VarianceReduction, str]] = ..., vmin: _Optional[float] = ..., vmax: _Optional[float] = ..., without: _Optional[_Iterable[_Union[Remedy, str]]] = ..., single_linearisation: _Optional[bool] = ..., market: _Optional[bool] = ..., market_samples: _Optional[int] = ..., ignore_minimum_outputs: _Optional[bool] = ...) -> None: ...
