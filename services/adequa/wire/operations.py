"""An operation's response, as the message that it is."""

import pkgutil
from importlib import import_module
from typing import Any

from google.protobuf import descriptor_pool
from google.protobuf.message_factory import GetMessageClass

import adequa.v1
from adequa.v1.operation_service_pb2 import Operation
from adequa.wire.problems import reported_error


def load_all_messages() -> None:
    """An Any can be read only once its type's module has been imported."""
    for module in pkgutil.iter_modules(adequa.v1.__path__):
        if module.name.endswith("_pb2"):
            import_module(f"adequa.v1.{module.name}")


def response_of(operation: Operation) -> Any:
    """Raises the operation's error, if it has one."""
    if operation.HasField("error"):
        raise reported_error(operation.error.message, operation.error.problems)
    load_all_messages()
    described = descriptor_pool.Default().FindMessageTypeByName(operation.response.TypeName())
    return GetMessageClass(described).FromString(operation.response.value)
