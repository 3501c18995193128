"""MATPOWER's case format, versions 1 and 2, as a .m file or a MAT-file."""

import re

from adequa.formats.readers.matpower import binary, fields, interpreter, network
from adequa.formats.readers.text import File
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem


def recognises(file: File) -> bool:
    sets_buses = r"(?:^|[;,])[ \t]*+(?:\w++\.)?(?:bus|baseMVA)[ \t]*+="
    return binary.recognises(file) or bool(re.search(sets_buses, file.text, re.MULTILINE))


def read(title: str, file: File) -> Draft:
    variables, outputs = (binary.variables(file), []) if binary.recognises(file) else interpreter.variables(file)
    try:
        own = fields.of_case(variables, outputs)
    except LookupError as error:
        raise InputError(Problem(file.name, "", error.args[0])) from None
    return network.read(title, file, own)
