import pytest

import adequa
from adequa.execution.stages import STAGES
from tests.report.pages import Page, command, written
from tests.support.platform import ENDLESS, address_of, deployment


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with deployment(tmp_path_factory.mktemp("platform")) as running:
        studies = running.serve("studies")
        running.work(*STAGES)
        yield address_of(studies)


def test_a_server_gives_the_same_report_at_once_and_later(server, hostile_folder, hostile_page, tmp_path):
    flags = ("--method", "enumerate", "--order", 1, "--market", "--server", server)
    assert command("run", hostile_folder, *flags, "--report", tmp_path / "now.html").exit_code == 0
    with adequa.Client(server) as client:
        name = next(client.studies()).name
    outputs = ("--report", tmp_path / "later.html", "--export", tmp_path / "later.csv")
    shown = command("study", "show", name, "--server", server, *outputs)
    listed = command("study", "list", "--server", server)
    assert (tmp_path / "now.html").read_bytes() == (tmp_path / "later.html").read_bytes()
    for part in ("verdict", "network", "buses", "curves"):
        assert Page(tmp_path / "now.html").text(part) == hostile_page.text(part)
    assert '"bus","007"' in (tmp_path / "later.csv").read_text(encoding="utf-8-sig")
    assert all("[red]<b>\\x1b[2J" in ended.stdout and "\x1b" not in ended.output for ended in (shown, listed))


def test_a_study_that_was_cut_short_says_so_first(server, tmp_path):
    with adequa.Client(server) as client:
        name = client.submit("rbts", **ENDLESS).name
        next(study for study in client.watch(name) if study.HasField("result"))
        client.cancel(name)
        page = written(*client.result_and_case(name), tmp_path)
    assert "This study has not run to its end (its state is cancelled)" in page.text("alarms")
