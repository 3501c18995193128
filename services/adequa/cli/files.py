"""The commands that write a case's files."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import adequa
from adequa.cli import parameters as p
from adequa.cli.parameters import option, with_flags
from adequa.cli.terminal import warn
from adequa.model.errors import InputError, Problem
from adequa.model.text import printable

_TARGET = "A folder of CSV tables, or a file that ends in .xlsx, .m or .mat."
_Typical = Annotated[bool, typer.Option("--typical-outages", help="Give generic rates to components with none.")]


@with_flags(p.READING)
def convert(
    case: p.CaseName,
    target: Annotated[str | None, typer.Argument(metavar="OUTPUT", help=_TARGET, show_default=False)] = None,
    output: Annotated[str | None, option("The same as OUTPUT.", "PATH", "--output", "-o")] = None,
    outage_data: p.OutageData = None,
    contingencies: Annotated[str | None, option("A .con file or a table of contingencies.", "FILE")] = None,
    typical_outages: _Typical = False,
    **options: Any,
) -> None:
    """Write a case as Adequa's tables or as a MATPOWER file."""
    if bool(target) == bool(output):
        raise InputError(Problem("", "OUTPUT", f"give just one. {_TARGET}"))
    path = Path(target or output or "")
    keep_inputs(path, case, outage_data, contingencies, *p.input_files(options))
    loaded = adequa.load_case(
        case, outage_data, contingencies=contingencies, typical_outages=typical_outages, **options
    )
    warn([*loaded.notes, *adequa.write_case(loaded, path)])
    print(f"Wrote {printable(str(path))}")


@with_flags(p.READING)
def template(
    case: p.CaseName,
    output: Annotated[
        str | None, option("A new .csv or .xlsx file. Default: print CSV.", "FILE", "--output", "-o")
    ] = None,
    outage_data: p.OutageData = None,
    typical_outages: _Typical = False,
    **options: Any,
) -> None:
    """Write a case's outage table, to fill in and pass as --outage-data."""
    from adequa.formats.writers.tables import print_csv
    from adequa.formats.writers.template import grid

    if output and Path(output).exists():
        # It may hold hours of someone's work.
        raise InputError(Problem(output, "", "exists already; remove it or choose another name"))
    loaded = adequa.load_case(case, outage_data, typical_outages=typical_outages, **options)
    warn(loaded.notes)
    if output:
        adequa.write_template(loaded, output)
        print(f"Wrote {printable(output)}")
    else:
        shown = sys.stdout.isatty()
        print_csv(
            [[printable(c) if shown and isinstance(c, str) else c for c in row] for row in grid(loaded)], sys.stdout
        )


def keep_inputs(path: Path, *inputs: str | None) -> None:
    if any(name and Path(name).exists() and Path(name).resolve() == path.resolve() for name in inputs):
        raise InputError(Problem(str(path), "", "is one of the inputs; choose another name"))
