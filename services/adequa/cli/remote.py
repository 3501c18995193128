"""--server, for the commands that make one call."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

import adequa
from adequa.cli.parameters import FILES, opened
from adequa.cli.terminal import warn
from adequa.model.errors import Problem, refuse

if TYPE_CHECKING:
    from adequa.model.case import Case

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def at(server: str | None, function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """The function itself or, with a server, the client's method of the same name."""
    if not server:
        return function

    def remote(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        with adequa.Client(server) as client:
            return getattr(client, function.__name__)(*arguments, **keywords)

    return remote


def named(name: str, options: dict[str, Any], server: str | None) -> "Case | str":
    """Like `opened`, but a case that the server stores stays a name."""
    if not server:
        return opened(name, options)
    from adequa.client import is_stored

    if not is_stored(name):
        return opened(name, options)
    given = [flag for flag in FILES if options.pop(flag, None)]
    refuse(Problem("", "--" + flag.replace("_", "-"), "cannot change a stored case") for flag in given)
    return name


def fetched(name: str, options: dict[str, Any], server: str | None) -> "Case":
    """Like `opened`, but a case that the server stores is brought here."""
    case = named(name, options, server)
    if not isinstance(case, str):
        return case
    with adequa.Client(str(server)) as client:
        return client.get_case(case)


def with_monitored(source: "Case | str", options: dict[str, Any], server: str | None) -> "Case | str":
    """A server reads no .mon file, so the ids of its branches take its place in `options`."""
    if not server:
        return source
    from adequa.client import is_stored
    from adequa.formats.readers.monitored import has_mon_file, with_mon_files_read

    if not has_mon_file(options):
        return source
    given = fetched(source, {}, server) if isinstance(source, str) else source
    case, resolved = with_mon_files_read(given, options)
    options.update(resolved)
    if not is_stored(source):
        return cast("Case", case)
    warn(cast("Case", case).notes[len(given.notes) :])
    return source
