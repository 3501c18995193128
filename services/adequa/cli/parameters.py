"""Flags: those that several commands share, and those that come from a table of parameters."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from adequa.options.parameter import HEADINGS, Kind, Parameter, Topic

_EXECUTION = HEADINGS[Topic.EXECUTION]
_TYPES: dict[Kind, Any] = {Kind.NUMBER: float, Kind.COUNT: int, Kind.NAMES: list[str], Kind.TEXTS: list[str]}


def option(text: str, metavar: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False, **settings)


CaseName = Annotated[
    str,
    typer.Argument(
        metavar="CASE", help="A bundled case such as rbts, rts79 or rts96, a folder of tables, or a network file."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.", rich_help_panel=_EXECUTION)]
Workers = Annotated[
    int | None, option("The number of worker processes. Default: one per core.", "N", min=1, rich_help_panel=_EXECUTION)
]
Server = Annotated[
    str | None, option("Run on the Adequa server at this address.", "HOST:PORT", rich_help_panel=_EXECUTION)
]
Report = Annotated[
    Path | None, option("Also write a report, as one HTML file.", "FILE.html", "--report", rich_help_panel=_EXECUTION)
]
Exports = Annotated[
    list[Path] | None,
    option(
        "Also write tables: FILE.xlsx, FILE.csv or a folder. It may be repeated.",
        "PATH",
        "--export",
        rich_help_panel=_EXECUTION,
    ),
]


def with_flags(parameters: Iterable[Parameter]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command a flag for each parameter that has one. They arrive in its `**options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = [one for one in inspect.signature(command).parameters.values() if one.kind is not one.VAR_KEYWORD]
        own += [_as_flag(parameter) for parameter in parameters if parameter.has_flag]
        command.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
        command.__annotations__ = {one.name: one.annotation for one in own}
        return command

    return decorate


def _as_flag(parameter: Parameter) -> inspect.Parameter:
    heading = HEADINGS[parameter.topic] if parameter.topic else None
    default: Any
    hint: Any
    if parameter.kind is Kind.SWITCH:
        hint = Annotated[bool, typer.Option(parameter.flag, help=parameter.help, rich_help_panel=heading)]
        default = False
    else:
        flag = option(parameter.help, parameter.placeholder, parameter.flag, rich_help_panel=heading)
        hint = Annotated[_TYPES.get(parameter.kind, str) | None, flag]
        default = inspect.Parameter.empty if parameter.is_required else None
    return inspect.Parameter(parameter.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint)


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Leaves out the flags that were not typed."""
    return {name: value for name, value in options.items() if value is not None and value is not False and value != []}
