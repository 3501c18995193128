"""Cascades on the workers give what this process does."""

import json

import pytest
from typer.testing import CliRunner

import adequa
from adequa.cli.main import app
from adequa.wire.printing import to_dict


def test_samples_cut_into_jobs_give_the_same_figures(client):
    options = {"samples": 520, "seed": 3, "load": "peak"}
    found = client.cascade("cases/rbts", **options)
    assert found == adequa.cascade("rbts", **options)
    assert found.distribution.worst
    with pytest.raises(adequa.InputError, match="hidden: no branch"):
        client.cascade("cases/rbts", hidden="nothing")


def test_the_command_tells_one_event_from_a_server(platform):
    """Bus 6 of the RBTS hangs on L9 alone, with 20 MW."""
    words = ["cascade", "rbts", "--out", "L9", "--server", platform.addresses["studies"]]
    assert "20.000 MW is shed." in CliRunner().invoke(app, words).stdout
    assert json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout) == to_dict(adequa.cascade("rbts", "L9"))
