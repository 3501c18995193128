"""Parameters that several commands share. Their values are checked where the options are defined."""

from typing import Annotated, Any

import typer


def option(text: str, metavar: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False, **settings)


CaseName = Annotated[
    str,
    typer.Argument(metavar="CASE", help="rbts, rts79, rts96, a folder of CSV tables, or a MATPOWER file."),
]
OutageData = Annotated[str | None, option("A CSV table of outage rates by component id.", "FILE")]
Model = Annotated[str | None, option("The network model. Default: dc.", "copperplate|dc|linear-ac|ac", "--model")]
Shedding = Annotated[
    str | None,
    option("Shed the fewest MW (the default), or at least cost.", "pro-rata|priority", "--shedding"),
]
Rating = Annotated[str | None, option("The branch rating. Default: continuous.", "continuous|long|short", "--rating")]
LoadScale = Annotated[float | None, option("Multiply every load.", "X")]
RatingScale = Annotated[float | None, option("Multiply every branch rating.", "X")]
Out = Annotated[list[str] | None, option("The generators and branches that are out.", "ID,ID")]
Vmin = Annotated[float | None, option("AC: every bus's lowest voltage, pu.", "X")]
Vmax = Annotated[float | None, option("AC: every bus's highest voltage, pu.", "X")]
Without = Annotated[list[str] | None, option("Remedial actions to do without, such as taps,redispatch.", "NAME,NAME")]
SingleLinearisation = Annotated[bool, typer.Option("--single-linearisation", help="linear-ac as first published.")]
IgnoreMinimumOutputs = Annotated[
    bool, typer.Option("--ignore-minimum-outputs", help="Market: let units run below pmin_mw.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Workers = Annotated[int | None, option("Processes to compute with. Default: one per core.", "N", min=1)]
