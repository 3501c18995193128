"""The signatures and the docstrings of the public functions, from the parameters that they take."""

import inspect
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, Literal, TypeVar

from adequa.analyses.declaration import Analysis, Argument
from adequa.formats.readers import CaseLike
from adequa.options.messages import words
from adequa.options.option import Option
from adequa.options.parameter import Kind, Parameter
from adequa.v1.options_pb2 import StudyOptions

Function = TypeVar("Function", bound=Callable[..., Any])
WORKERS = Parameter(
    "workers", Kind.COUNT, "N", "Worker processes, which never change the figures. Default: one a core."
)
PROGRESS = Parameter(
    "progress",
    Kind.OBJECT,
    "",
    "A function that is called now and then: during a study with its running Result and the likely number of states, "
    "and during other work with the jobs that are done and their total.",
)
_TYPES: dict[Kind, Any] = {
    Kind.NUMBER: float,
    Kind.COUNT: int,
    Kind.HOUR: int | str | datetime,
    Kind.SWITCH: bool,
    Kind.TEXT: str,
    Kind.CHOICE: str,
    Kind.NAMES: str | Iterable[str],
    Kind.TEXTS: str | Iterable[str],
}


def annotation(parameter: Parameter) -> Any:
    if parameter.kind is Kind.OBJECT:
        return Any
    if parameter.kind is Kind.CHOICE and isinstance(parameter, Option):
        choices: Any = Literal
        return choices[tuple(words(StudyOptions.DESCRIPTOR.fields_by_name[parameter.name].enum_type))] | None
    return _TYPES[parameter.kind] | None


def positional(analysis: Analysis) -> list[inspect.Parameter]:
    """Returns the case, and then the arguments that may be given by position."""
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    found = [inspect.Parameter("case", kind, annotation=CaseLike)]
    for one in analysis.arguments:
        if one.is_positional:
            default = inspect.Parameter.empty if one.is_required else one.default
            found.append(inspect.Parameter(one.name, kind, default=default, annotation=annotation(one)))
    return found


def by_keyword(analysis: Analysis, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> dict[str, Any]:
    """Names a call's positional arguments. An unknown keyword is passed on, to be refused with a suggestion."""
    rest = inspect.Parameter("keywords", inspect.Parameter.VAR_KEYWORD)
    bound = inspect.Signature([*positional(analysis), rest]).bind(*arguments, **keywords).arguments
    return bound.pop("keywords", {}) | bound


def with_keywords(*parameters: Parameter) -> Callable[[Function], Function]:
    """Is for a function that ends in `**options`. Its signature and its docstring then list each of these keywords."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [one for one in signature.parameters.values() if one.kind is not one.VAR_KEYWORD]
        further = [one for one in parameters if one.name not in signature.parameters]
        for one in further:
            default = one.default if isinstance(one, Argument) else None
            own.append(
                inspect.Parameter(one.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation(one))
            )
        function.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
        # A backspace only tells `--help` not to wrap a paragraph.
        helps = {one.name: " ".join(one.help.replace("\b", "").split()) for one in further}
        lines = [f"    {name}: {text}" for name, text in helps.items()]
        function.__doc__ = "\n".join(
            [inspect.cleandoc(function.__doc__ or ""), "", "Options; None is the default:", *lines]
        )
        return function

    return decorate


def described_as(analysis: Analysis, function: Function, *further: Parameter, owner: str = "") -> Function:
    """Gives a function the analysis's name, signature and docstring. With an `owner` it is a method of that class."""
    first = [inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)] if owner else []
    returns = inspect.signature(analysis.returned).return_annotation
    function.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [*first, *positional(analysis)], return_annotation=analysis.answer_type if returns is Any else returns
    )
    function.__name__ = analysis.function_name
    function.__qualname__ = f"{owner}.{analysis.function_name}".lstrip(".")
    function.__module__ = "adequa.client" if owner else "adequa"
    function.__doc__ = type(analysis).__doc__
    return with_keywords(*analysis.keywords(), *further)(function)
