"""The layout of `--help`: options under headings, and summaries in full.

Typer can do both with Rich, but loading that would double the time that `--help` takes.
"""

import inspect
from typing import Any

from typer.core import TyperCommand, TyperGroup

from adequa.options.parameter import HEADINGS

_OWN = "Options"


def summary(text: str | None) -> str:
    return " ".join(inspect.cleandoc(text or "").partition("\n\n")[0].split())


class Command(TyperCommand):
    """Lists its own options first, and then the shared ones by topic."""

    def get_short_help_str(self, limit: int = 45) -> str:
        return summary(self.help)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {
            heading: [] for heading in ("Arguments", _OWN, *HEADINGS.values())
        }
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                is_argument = parameter.param_type_name == "argument"
                heading = "Arguments" if is_argument else getattr(parameter, "rich_help_panel", None) or _OWN
                sections[heading].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)


class Commands(TyperGroup):
    """Lists each of its commands with the whole of its summary."""

    def get_short_help_str(self, limit: int = 45) -> str:
        return summary(self.help)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, self.summary_of(name)) for name in self.commands])

    def summary_of(self, name: str) -> str:
        return summary(self.commands[name].help)
