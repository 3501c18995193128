"""All that programs may rely on, as lines of text. `python -m tests.compatibility.surface` records a release's.

A line is never taken out of the record: it is what later versions must still offer.
"""

import inspect
import json
import pkgutil
import shlex
import subprocess
import sys
import tempfile
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Unpack, get_args, get_origin, get_type_hints

import typer
from prometheus_client import REGISTRY

import adequa
import adequa.v1
from adequa.analyses import registry
from adequa.cli.main import app
from adequa.platform.runtime.metrics import PlatformCollector
from adequa.platform.runtime.settings import Settings
from adequa.v1.study_service_pb2 import PlatformStatus

RECORD = Path(__file__).parents[1] / "data" / "released-surface.txt"
JSON_COMMANDS = [
    "run rbts --samples 3000 --curves --market --market-samples 20",
    "run rbts --method enumerate",
    "run rbts --method sequential --years 200",
    "evaluate rbts --out L1,L6",
    "market rbts",
    "powerflow rbts",
    "inspect rbts",
    "outages rbts",
    "rank rbts",
    "compare rbts --sweep load-scale=1.1 --samples 3000",
    "credit rbts --resource G1_1 --samples 3000",
    "screen rts79 --study-area 1-10",
    "capacity rbts",
    "run rts96 --model zonal --sharing own-first --samples 3000",
    "margin rbts --standard-hours 12 --scope system --samples 3000",
    "accredit rbts --by generator --samples 3000",
    "contingencies rbts --order 2",
    "contingencies rbts --model ac",
    "cascade rts79 --out L23,L29",
    "cascade rbts --samples 250",
    "equivalent rbts --study-area 3-6 --load peak --output equivalent",
    "delivery rbts --order 1 --output tables.json",
    "delivery rbts --tables tables.json",
    "load-points rbts --tables tables.json",
    "load-points rts79-gencos",
    "contracts rts79-gencos --company 'Genco 1' --mw 10",
]


def arguments(name, function):
    place = 0
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"argument {name} {parameter.name} at {place}"
            place += 1
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            yield f"argument {name} {parameter.name}"
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from (f"argument {name} {keyword}" for keyword in unpacked_keywords(function, parameter))
        if isinstance(parameter.default, str | float | int | tuple | None):
            yield f"argument {name} {parameter.name} defaults to {parameter.default!r}"


def unpacked_keywords(function, parameter):
    """Returns the keywords that `**options: Unpack[...]` stands for."""
    hint = parameter.annotation
    if isinstance(hint, str):
        hint = get_type_hints(function)[parameter.name]
    return get_type_hints(get_args(hint)[0]) if get_origin(hint) is Unpack else ()


def python_names():
    for name in adequa.__all__:
        exported = getattr(adequa, name)
        yield f"name {name}"
        if inspect.isfunction(exported):
            yield from arguments(name, exported)
        elif inspect.isclass(exported):
            yield from members(name, exported)


def members(name, kind):
    if is_dataclass(kind):
        yield from (f"member {name}.{field.name}" for field in fields(kind))
    for member, value in vars(kind).items():
        if member == "__init__" or not member.startswith("_"):
            yield f"member {name}.{member}"
            if inspect.isfunction(value):
                yield from arguments(f"{name}.{member}", value)


def flags(command, path):
    yield f"command {path}"
    for parameter in command.params:
        yield from (f"flag {path} {spelling}" for spelling in parameter.opts)
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from flags(subcommand, f"{path} {name}")


def messages_and_rpcs():
    for module in pkgutil.iter_modules(adequa.v1.__path__):
        yield f"module adequa.v1.{module.name}"
        if not module.name.endswith("_pb2"):
            continue
        file = import_module(f"adequa.v1.{module.name}").DESCRIPTOR
        for message in file.message_types_by_name.values():
            for field in message.fields:
                yield f"field {module.name} {message.name}.{field.name} = {field.number}, of type {field.type}"
        for enum in file.enum_types_by_name.values():
            yield from (f"value {module.name} {value.name} = {value.number}" for value in enum.values)
        for service in file.services_by_name.values():
            for rpc in service.methods:
                yield f"rpc {service.name}.{rpc.name}({rpc.input_type.name}) returns {rpc.output_type.name}"


def json_fields(printed, path):
    if isinstance(printed, dict):
        for name, value in printed.items():
            # The sampler's factors are keyed by the names of whichever events a pilot found.
            if name != "sampler":
                yield from json_fields(value, f"{path}.{name}")
    elif isinstance(printed, list):
        for value in printed:
            yield from json_fields(value, f"{path}[]")
    else:
        yield f"json {path}"


def printed_json():
    """The commands run in order in one folder, so one may read a file that an earlier one wrote."""
    with tempfile.TemporaryDirectory() as folder:
        for command in JSON_COMMANDS:
            words = [sys.executable, "-m", "adequa", *shlex.split(command), "--json"]
            printed = subprocess.run(words, capture_output=True, text=True, check=True, cwd=folder).stdout
            yield from json_fields(json.loads(printed), command.split()[0])


def operation_kinds():
    for kind in registry.operations():
        yield f"operation {kind.kind}({kind.request.DESCRIPTOR.name}) returns {kind.response.DESCRIPTOR.name}"


def case_tables():
    for name, table in adequa.load_case("rbts").tables().items():
        for column, rules in table.columns().items():
            yield f"column {name}.{column} defaults to {rules.default!r}"
            # A table that gives a column which was once required is as good now that it may be left out.
            yield f"column {name}.{column} defaults to None"


def metric_names():
    """As a server exposes them when its store answers."""
    status = PlatformStatus(queues=[{"name": "evaluation"}])
    families = [*PlatformCollector(lambda: status).collect(), *REGISTRY.collect()]
    return (f"metric {family.name} {family.type}" for family in families if family.name.startswith("adequa"))


def offered():
    return {
        *metric_names(),
        *python_names(),
        *flags(typer.main.get_command(app), "adequa"),
        *messages_and_rpcs(),
        *printed_json(),
        *operation_kinds(),
        *case_tables(),
        *(f"setting ADEQUA_{name.upper()}" for name in Settings.model_fields),
    }


def released():
    return set(RECORD.read_text().splitlines()) if RECORD.exists() else set()


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(released() | offered())) + "\n")
