"""Every RPC of every service, found from the descriptors, with a sound request and ways to spoil it."""

import importlib
import math
import pkgutil

import grpc
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message_factory import GetMessageClass

import adequa.v1

METHODS = {
    method.name: method
    for module in pkgutil.iter_modules(adequa.v1.__path__)
    if module.name.endswith("_pb2")
    for service in importlib.import_module(f"adequa.v1.{module.name}").DESCRIPTOR.services_by_name.values()
    for method in service.methods
}
_BAD_BY_TYPE = {
    FieldDescriptor.CPPTYPE_DOUBLE: [math.nan, math.inf, -1.5, 1e300],
    FieldDescriptor.CPPTYPE_INT32: [-1, 2**31 - 1],
    FieldDescriptor.CPPTYPE_INT64: [-1, 2**63 - 1],
    FieldDescriptor.CPPTYPE_UINT64: [2**64 - 1],
    FieldDescriptor.CPPTYPE_ENUM: [999],
    FieldDescriptor.CPPTYPE_STRING: ["no-such-id", "../{0}\x00\n%s é", "x" * 70_000],
}


def call(channel, method, request, timeout=60):
    """The call's error, or None. `request` may be bytes. A stream is read up to its first message."""
    path = f"/{method.containing_service.full_name}/{method.name}"
    data = request if isinstance(request, bytes) else request.SerializeToString()
    try:
        if method.server_streaming:
            stream = channel.unary_stream(path)(data, timeout=timeout)
            next(stream, None)
            stream.cancel()
        else:
            channel.unary_unary(path)(data, timeout=timeout)
    except grpc.RpcError as error:
        return error
    return None


def request_for(method, fields):
    """From those of the fields that its request has."""
    known = method.input_type.fields_by_name
    return GetMessageClass(method.input_type)(**{name: value for name, value in fields.items() if name in known})


def spoiled(request, skip=()):
    """Yields (path, value, a copy with that one field spoiled), for each field at any depth outside the
    message types in `skip`."""
    for path in _leaves(request.DESCRIPTOR, (), skip):
        leaf = path[-1].message_type.fields_by_name["value"] if _is_map(path[-1]) else path[-1]
        for value in _BAD_BY_TYPE.get(leaf.cpp_type, ()):
            copy = type(request)()
            copy.CopyFrom(request)
            _set(copy, path, value.encode() if leaf.type == leaf.TYPE_BYTES else value)
            yield ".".join(field.name for field in path), value, copy


def _is_map(field):
    return field.message_type is not None and field.message_type.GetOptions().map_entry


def _leaves(descriptor, path, skip):
    for field in descriptor.fields:
        if field.message_type is None or _is_map(field):
            yield (*path, field)
        elif field.message_type.name not in skip and field not in path:
            yield from _leaves(field.message_type, (*path, field), skip)


def _set(message, path, value):
    for field in path[:-1]:
        message = getattr(message, field.name)
        if field.is_repeated:
            message = message[0] if message else message.add()
    field = path[-1]
    if _is_map(field):
        entries = getattr(message, field.name)
        entries[next(iter(entries), "no-such-id")] = value
    elif field.is_repeated:
        getattr(message, field.name)[:1] = [value]
    else:
        setattr(message, field.name, value)
