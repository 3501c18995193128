from adequa.v1 import case_pb2 as _case_pb2
from adequa.v1 import options_pb2 as _options_pb2
from adequa.v1 import result_pb2 as _result_pb2
from adequa.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AggregateOutcomesRequest(_message.Message):
    __slots__ = ("case", "options", "states", "outcomes")
    CASE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    case: _case_pb2.CaseSource
    options: _options_pb2.StudyOptions
    states: _containers.RepeatedCompositeFieldContainer[_state_pb2.State]
    outcomes: _containers.RepeatedCompositeFieldContainer[_state_pb2.Outcome]
    def __init__(self, case: _Optional[_Union[_case_pb2.CaseSource, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.StudyOptions, _Mapping]] = ..., states: _Optional[_Iterable[_Union[_state_pb2.State, _Mapping]]] = ..., outcomes: _Optional[_Iterable[_Union[_state_pb2.Outcome, _Mapping]]] = ...) -> None: ...
