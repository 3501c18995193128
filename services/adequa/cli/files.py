"""The commands that write a case's files."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import adequa
from adequa.cli import parameters as p
from adequa.cli.outputs import keep_inputs
from adequa.cli.parameters import option, with_flags
from adequa.cli.terminal import can_print, warn
from adequa.model.errors import InputError, Problem
from adequa.model.text import printable
from adequa.options.reading import READING, files_named

_TARGET = "A folder of CSV tables, or a file that ends in .xlsx, .pras, .m or .mat."


@with_flags(READING.values())
def convert(
    case: p.CaseName,
    target: Annotated[str | None, typer.Argument(metavar="OUTPUT", help=_TARGET, show_default=False)] = None,
    output: Annotated[str | None, option("The same as OUTPUT.", "PATH", "--output", "-o")] = None,
    **options: Any,
) -> None:
    """Write a case as Adequa's tables or as a MATPOWER file."""
    if bool(target) == bool(output):
        raise InputError(Problem("", "OUTPUT", f"give just one. {_TARGET}"))
    path = Path(target or output or "")
    keep_inputs(path, [case, *files_named(options)])
    loaded = adequa.load_case(case, **options)
    warn([*loaded.notes, *adequa.write_case(loaded, path)])
    print(f"Wrote {printable(str(path))}")


@with_flags(READING.values())
def template(
    case: p.CaseName,
    output: Annotated[
        str | None, option("A new .csv or .xlsx file. Default: print CSV.", "FILE", "--output", "-o")
    ] = None,
    **options: Any,
) -> None:
    """Write a case's outage table, to fill in and pass as --outage-data."""
    from adequa.formats.writers.tables import print_csv
    from adequa.formats.writers.template import grid

    if output and Path(output).exists():
        # It may hold hours of someone's work.
        raise InputError(Problem(output, "", "exists already; remove it or choose another name"))
    loaded = adequa.load_case(case, **options)
    warn(loaded.notes)
    if output:
        adequa.write_template(loaded, output)
        print(f"Wrote {printable(output)}")
    else:
        if not can_print("".join(loaded.components.id)):
            warn(["Some names are escaped, since the output's encoding lacks their letters. --output keeps them."])
        shown = sys.stdout.isatty()
        print_csv(
            [[printable(c) if shown and isinstance(c, str) else c for c in row] for row in grid(loaded)], sys.stdout
        )
