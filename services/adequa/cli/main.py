"""The `adequa` command: its subcommands, and what each kind of failure prints and exits with."""

import gc
import os
import signal
import sys
from typing import Annotated, Any

import typer

from adequa.cli import (
    analysis,
    capacity,
    cascades,
    cases,
    contingencies,
    database,
    equivalents,
    files,
    operations,
    planning,
    platform,
    studies,
)
from adequa.cli.help import Command, Commands
from adequa.cli.terminal import complain
from adequa.model.errors import InputError, ServerError, StudyError
from adequa.version import __version__

BAD_INPUT = 2
OTHER_FAILURE = 1


class _Commands(Commands):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            complain(error)
            sys.exit(BAD_INPUT)
        except BrokenPipeError:
            raise
        except (StudyError, ServerError, OSError) as error:
            complain(error)
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
        sys.exit(OTHER_FAILURE)


app = typer.Typer(
    cls=_Commands,
    help="Composite (generation and transmission) power system reliability. Try: adequa run rts79",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    analysis.run,
    analysis.evaluate,
    analysis.market,
    analysis.powerflow,
    analysis.inspect,
    analysis.outages,
    analysis.rank,
    contingencies.contingencies,
    cascades.cascade,
    planning.compare,
    planning.credit,
    capacity.margin,
    capacity.accredit,
    equivalents.screen,
    equivalents.equivalent,
    equivalents.capacity,
    equivalents.delivery,
    equivalents.load_points,
    equivalents.contracts,
    files.template,
    files.convert,
    platform.up,
    platform.serve,
    platform.work,
    platform.status,
    operations.audit,
):
    app.command(cls=Command)(command)
app.command("compile", cls=Command)(platform.compile_engine)
app.add_typer(studies.app, name="study")
app.add_typer(cases.app, name="case")
app.add_typer(operations.app, name="operation")
app.add_typer(database.app, name="database")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"adequa {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Options of the command as a whole."""


def main() -> None:
    from adequa.execution.processes import ONE_THREAD

    # Before NumPy loads. Work is spread over processes, not threads.
    os.environ.update(ONE_THREAD)
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    # Both take the way out that leaves nothing running, even where a shell's `&` had SIGINT ignored.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    # Loading SciPy and Numba makes many objects and little garbage, and looking for it would take a fifth of the time.
    gc.set_threshold(50_000)
    try:
        app(prog_name="adequa")
    finally:
        gc.freeze()
