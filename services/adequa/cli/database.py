"""`adequa database`: backup and restore."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from adequa.cli.help import Commands
from adequa.cli.parameters import option
from adequa.model.errors import InputError, Problem, ServerError
from adequa.model.text import printable
from adequa.presentation.terminal import show

app = typer.Typer(cls=Commands, help="Back up and restore a platform's database.", no_args_is_help=True)

File = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, which is a SQLite file.")]
DataDir = Annotated[
    Path | None, option("The data folder of `adequa up`. Default: ADEQUA_DATABASE_URL, or else its usual folder.", "D")
]


@app.command()
def backup(file: File, data_dir: DataDir = None) -> None:
    """Write every ended study and operation, stored case and audit entry to a new file. The platform may be running."""
    from adequa.platform.runtime.database.backups import back_up

    url = _url(data_dir)
    if url.startswith("sqlite:///") and not Path(source := url.removeprefix("sqlite:///")).is_file():
        raise InputError(Problem(source, "", "there is no database here; give --data-dir or ADEQUA_DATABASE_URL"))
    _copy(back_up, url, file)
    show(f"Wrote {printable(str(file))}.")


@app.command()
def restore(file: File, data_dir: DataDir = None) -> None:
    """Fill an empty database from a backup."""
    from adequa.platform.runtime.database import backups

    url = _url(data_dir)
    if url.startswith("sqlite:///"):
        Path(url.removeprefix("sqlite:///")).parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    _copy(backups.restore, url, file)
    show(f"Restored {printable(str(file))}.")


def _url(data_dir: Path | None) -> str:
    from adequa.platform.runtime.settings import load_settings

    settings = load_settings(data_dir=data_dir)
    return settings.database_url if settings.database_url and not data_dir else settings.embedded_database_url


def _copy(copy: Callable[[str, Path], None], url: str, file: Path) -> None:
    from adequa.platform.runtime.refusals import DatabaseError

    try:
        copy(url, file)
    except DatabaseError as error:
        raise ServerError(f"{error} {error.cause}".strip()) from error
