"""The `adequa` command: its subcommands, and what each kind of failure prints and exits with."""

import gc
import os
import signal
import sys
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import typer

from adequa.analyses import registry
from adequa.cli import cases, database, files, operations, platform, studies
from adequa.cli.help import Command, Commands, summary
from adequa.cli.terminal import complain, escape_what_cannot_be_encoded
from adequa.model.errors import InputError, ServerError, StudyError
from adequa.version import __version__

BAD_INPUT = 2
OTHER_FAILURE = 1


class _WithAnalyses(Mapping[str, Any]):
    """The commands by name. An analysis's is made when it is first wanted, since that imports the engine."""

    def __init__(self, others: Mapping[str, Any]) -> None:
        self.analyses = {registry.command_name(name): name for name in registry.names()}
        self._made = dict(others)

    def __getitem__(self, name: str) -> Any:
        if name in self.analyses and name not in self._made:
            from adequa.cli.analyses import command_of

            self._made[name] = command_of(self.analyses[name])
        return self._made[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.analyses | self._made)

    def __len__(self) -> int:
        return len(self.analyses | self._made)


class _Commands(Commands):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._commands = _WithAnalyses(self.commands)
        self.commands = self._commands  # type: ignore[assignment]

    def summary_of(self, name: str) -> str:
        module = self._commands.analyses.get(name)
        return summary(registry.summary(module)) if module else super().summary_of(name)

    def _flags_of(self, name: str) -> set[str]:
        """Returns a command's flags, and those of any commands under it."""
        command = self._commands[name]
        family = [command, *getattr(command, "commands", {}).values()]
        return {flag for one in family for parameter in one.params for flag in parameter.opts}

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            complain(error, self._flags_of(ctx.invoked_subcommand))
            sys.exit(BAD_INPUT)
        except BrokenPipeError:
            raise
        except (StudyError, ServerError, OSError) as error:
            complain(error)
        except KeyboardInterrupt as interrupt:
            print("Interrupted.", *getattr(interrupt, "__notes__", ()), file=sys.stderr)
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

    escape_what_cannot_be_encoded()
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
