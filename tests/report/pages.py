"""Reading a report as its reader would."""

from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

from typer.testing import CliRunner

import adequa
from adequa.cli.main import app

HOSTILE = [
    "[red]x[/]",
    ":warning: é",
    "=1+1",
    "</script><script>console.error(1)</script>",
    '"><img src=x.png>',
    "007",
    "@SUM(A1) {{7*7}} $\\frac$",
]
CONTROLS = "\x1b]0;title\x07\x1b[2J\u202e\x9b"
_VOID = ("meta", "link", "img")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.path, self._tree = path, TreeBuilder()
        self.feed(path.read_text(encoding="utf-8"))
        self.root = self._tree.close()

    def handle_starttag(self, tag, attributes):
        self._tree.start(tag, dict(attributes))
        if tag in _VOID:
            self._tree.end(tag)

    def handle_endtag(self, tag):
        self._tree.end(tag)

    def handle_data(self, data):
        self._tree.data(data)

    def part(self, name):
        return self.root.find(f".//*[@id='{name}']")

    def text(self, name):
        return " ".join("".join(self.part(name).itertext()).split())

    def rows(self, name):
        """A table's cells, by the first in each row."""
        rows = [[cell.text for cell in row if cell.text] for row in self.part(name).find("tbody")]
        return {row[0]: row[1:] for row in rows}


def written(result, case, folder):
    adequa.write_report(result, case, folder / "report.html")
    return Page(folder / "report.html")


def command(*arguments):
    """In this process, which saves a second a command."""
    return CliRunner().invoke(app, list(map(str, arguments)), color=True, catch_exceptions=False)
