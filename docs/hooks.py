"""MkDocs hooks. The pages are written to be read in the repository, and these make a site of them."""

import inspect
import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

import adequa

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
# The pages that live outside docs/, by their names on the site.
OUTSIDE = {
    "index.md": ROOT / "README.md",
    "contributing.md": ROOT / "CONTRIBUTING.md",
    "test-systems.md": ROOT / "cases/README.md",
}
REFERENCE = "<!-- reference -->"
_LINK = re.compile(r"\[([^\]]*)\]\((?!https?:|#)([^)#]+)(#[^)]*)?\)")

log = logging.getLogger("mkdocs.hooks")


def on_files(files: Any, config: Any) -> Any:
    for name, path in OUTSIDE.items():
        files.append(File.generated(config, name, content=path.read_text()))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    source = OUTSIDE.get(page.file.src_uri, DOCS / page.file.src_uri)
    markdown = _LINK.sub(lambda link: _site_link(link, source), markdown)
    # GitHub needs a bar in a table's code escaped, and Python-Markdown would print the backslash.
    markdown = re.sub(r"^\|.*", lambda row: row[0].replace(r"\|", "|"), markdown, flags=re.M)
    if REFERENCE in markdown:
        markdown = markdown.replace(REFERENCE, "\n\n".join(_reference()))
    return markdown


def _site_link(link: re.Match[str], source: Path) -> str:
    """A link to source code becomes its path, since the site does not hold the code."""
    label, target, anchor = link.groups("")
    path = (source.parent / target).resolve()
    names = {page: name for name, page in OUTSIDE.items()}
    if path in names:
        return f"[{label}]({names[path]}{anchor})"
    if path.is_relative_to(DOCS):
        return f"[{label}]({path.relative_to(DOCS).as_posix()}{anchor})"
    if not path.exists():
        log.warning("%s links to %s, which does not exist", source.name, target)
        return label
    place = f"`{path.relative_to(ROOT).as_posix()}`"
    return label if label == place else f"{label} ({place})"


def _reference() -> Iterator[str]:
    """From the live objects, because a function's keywords join its docstring only when it is imported."""
    for name in sorted(set(adequa.__all__) - {"__version__"}):
        public = getattr(adequa, name)
        yield from _entry("##", f"adequa.{name}", public)
        if inspect.isclass(public):
            for member, method in inspect.getmembers(public, inspect.isfunction):
                if not member.startswith("_") and method.__module__.startswith("adequa"):
                    yield from _entry("###", f"{name}.{member}", method)


def _entry(level: str, name: str, public: Any) -> Iterator[str]:
    yield f"{level} `{name}`"
    text, _, options = (inspect.getdoc(public) or "").partition("Options; None is the default:")
    meanings = dict(line.strip().split(": ", 1) for line in options.strip().splitlines())
    function = public.__init__ if inspect.isclass(public) else public
    if inspect.isfunction(function) and function.__code__.co_filename.endswith(".py"):
        signature = inspect.signature(public)
        own = [
            one.replace(annotation=one.empty)
            for one in signature.parameters.values()
            if one.name != "self" and one.name not in meanings
        ]
        if meanings:
            own.append(inspect.Parameter("options", inspect.Parameter.VAR_KEYWORD))
        returns = signature.return_annotation
        arrow = f" -> {returns.__name__}" if inspect.isclass(returns) and returns is not signature.empty else ""
        yield f"```python\n{name}{inspect.Signature(own)}{arrow}\n```"
    yield text
    if meanings:
        rows = (f"| `{option}` | {meaning} |" for option, meaning in meanings.items())
        yield "\n".join(["| Option | Meaning |", "| --- | --- |", *rows])
