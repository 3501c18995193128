"""`--help` explains every option, under a heading, and cuts nothing short."""

import pytest
import typer
from typer.testing import CliRunner

from adequa.analyses import contingencies
from adequa.cli.main import app
from adequa.evaluation.remedies import Remedy
from adequa.options.parameter import HEADINGS


def every_command(command):
    yield command
    for one in getattr(command, "commands", {}).values():
        yield from every_command(one)


def help_of(*words):
    return CliRunner().invoke(app, [*words, "--help"]).output


def sections(text):
    found = {}
    for line in text.splitlines():
        if line.endswith(":") and not line.startswith(" "):
            flags = found[line[:-1]] = []
        elif line.startswith(("  --", "  -h, ")):
            flags.append(line.removeprefix("  -h, ").split()[0])
    return found


def test_every_parameter_is_explained():
    for command in every_command(typer.main.get_command(app)):
        for parameter in command.params:
            assert parameter.help, (command.name, parameter.name)
            assert parameter.help.endswith("."), (command.name, parameter.name)
            assert not parameter.help.startswith("Default"), (command.name, parameter.name)


def test_without_names_every_remedial_action():
    printed = CliRunner().invoke(app, ["run", "--help"]).output
    named = printed.partition("to switch off:")[2].partition(".")[0].replace(",", " ").split()
    assert named == [remedy.name.lower().replace("_", "-") for remedy in Remedy]


def test_each_option_of_a_study_is_under_one_heading():
    found = sections(help_of("run"))
    assert list(found) == ["Arguments", "Options", *dict.fromkeys(HEADINGS.values())]
    assert found["Options"] == ["--help"]
    assert "--hourly" in found["Input data"]
    assert "--order" in found["State enumeration"]
    listed = [flag for flags in found.values() for flag in flags if flag != "--help"]
    names = {one.name for one in typer.main.get_command(app).commands["run"].params} - {"case"}
    assert sorted(listed) == sorted("--" + name.replace("_", "-") for name in names)


def test_an_own_option_is_not_taken_for_the_shared_one_of_its_name():
    assert "--order" in sections(help_of("contingencies"))["Options"]


def test_a_long_summary_is_whole():
    assert "".join(contingencies.__doc__.split()) in "".join(help_of().split())


@pytest.mark.parametrize("group", ["study", "case", "operation", "database"])
def test_the_summaries_of_a_group_are_whole(group):
    printed = CliRunner().invoke(app, [group, "--help"]).output
    assert "..." not in printed.partition("Commands:")[2]
