"""The commands and the Python of the manual run, and its links lead somewhere."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import adequa
from adequa.cli.main import app
from tests.support.platform import environment
from tests.support.reference import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "cases/README.md"]


def blocks(page, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M))


def succeeds(command, folder):
    env = environment() | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    ended = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def test_the_tutorial_and_then_the_readme(platform, tmp_path):
    printed = succeeds(["bash", "-ec", blocks("docs/tutorial.md", "sh")], tmp_path)
    assert printed.index("second line") < printed.index("unit at bus 6")
    assert "L9" in (tmp_path / "grid.html").read_text()
    # CI itself runs the `make` lines, and test_up.py starts a platform as `adequa up` does.
    script = re.sub(r"^(make|adequa up) .*\n", "", blocks("README.md", "sh"), flags=re.M)
    succeeds(["bash", "-ec", script.replace("127.0.0.1:50051", platform.addresses["studies"])], tmp_path)


@pytest.mark.parametrize("page", ["README.md", "docs/usage.md"])
def test_python(page, tmp_path):
    assert succeeds([sys.executable, "-c", blocks(page, "python")], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], (
            anchor
        )


ADEQUA = typer.main.get_command(app)
BUNDLED = {path.name for path in (ROOT / "cases").iterdir() if path.is_dir()}
# The pages whose commands build on each other, and which run above as whole scripts.
SCRIPTS = ("README.md", "tutorial.md")


def shown_commands(page):
    """The arguments of each `adequa` line in a page's code blocks."""
    code = "".join(re.findall(r"^```\w*\n(.*?)^```", page.read_text(), re.S | re.M)).replace("\\\n", " ")
    return [shlex.split(line, comments=True) for line in re.findall(r"^adequa (.*)", code, re.M)]


def parsed(words):
    """The options that a command line sets. One that the command does not take raises an error."""
    command = ADEQUA
    while hasattr(command, "commands"):
        command = command.commands[words[0]]
        words = words[1:]
    return command.make_context(command.name, list(words)).params


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_command_shown_is_accepted(page):
    for words in shown_commands(page):
        parsed(words)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.name not in SCRIPTS and shown_commands(page)],
    ids=lambda page: page.name,
)
def test_the_commands_on_bundled_cases_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plans.csv").write_text(blocks("docs/planning.md", "csv"))
    adequa.write_case(adequa.load_case("rbts"), "other-case")
    for words in shown_commands(page):
        options = parsed(words)
        if options.get("case") not in BUNDLED or options.get("server"):
            continue
        result = CliRunner().invoke(app, [*words, *briefly(options)])
        assert result.exit_code == 0, (words, result.output)


def briefly(options):
    """The flags that cut a study short. The last of a repeated flag counts."""
    if "method" not in options or "years" not in options:
        return ["--samples", "50"] if options.get("samples") else []
    if options["method"] == "sequential" or options.get("standard_days"):
        return ["--workers", "1", "--years", "50"]
    if options["method"] not in (None, "sample"):
        return ["--workers", "1"]
    if options["model"] in ("ac", "linear-ac"):
        return ["--workers", "1", "--method", "enumerate", "--order", "1", "--load", "peak"]
    return ["--workers", "1", "--samples", "64"]


def test_usage_lists_every_command():
    rows = re.findall(r"^\| (`adequa .*?) \|", (ROOT / "docs/usage.md").read_text(), re.M)
    for name, command in ADEQUA.commands.items():
        row = next((row for row in rows if re.search(rf"`adequa {name}[ `]", row)), None)
        assert row, name
        for subcommand in getattr(command, "commands", ()):
            assert f"{subcommand}`" in row, (name, subcommand)


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []
