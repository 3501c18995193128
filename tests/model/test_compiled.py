"""The compile cache: what it notices, what it ignores, and what it survives.

Running a module's source again makes new kernels, which know only what is on disk, as those of a new process do.
"""

import re
import subprocess
import sys
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType

import numba
import pytest
from packaging.requirements import Requirement

from adequa.evaluation.dc.kernels import batch
from adequa.model import compiled
from adequa.model.compiled import cache, fingerprint
from tests.support.reference import ROOT

# The kernel gives (x + 1) * 2 + 30 + 400 + 5000 + 60000, and each term reaches it by a way of its own.
SOURCES = {
    "toy_constants": """
import numpy as np
IMPORTED, FAR, ATTRIBUTE, TABLE, PAIR = 1, 2, 30, np.array([0, 400]), (0, 5000)
UNUSED = 7
def plain(): return 8
""",
    "toy_subroutines": """
from adequa.model.compiled import subroutine
from toy_constants import FAR
@subroutine
def inner(x): return x * FAR
@subroutine
def outer(x, added=60000):
    "Calls the other."
    local = inner(x)
    return local + added
@subroutine
def uncalled(): return 9
""",
    "toy_kernels": """
from adequa.model.compiled import kernel
import toy_constants, toy_subroutines
from toy_constants import IMPORTED, PAIR, TABLE
@kernel
def total(x): return toy_subroutines.outer(x + IMPORTED) + toy_constants.ATTRIBUTE + TABLE[1] + PAIR[1]
@kernel
def other(x): return -x
@kernel
def caller(x): return total(x) + 1
""",
}
TOTAL_OF_3 = 65438


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Path]:
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    yield tmp_path
    for name in SOURCES:
        sys.modules.pop(name, None)


def load(old: str = "", new: str = "") -> ModuleType:
    """Import the three modules afresh, with one edit, and return the last."""
    assert not old or any(old in source for source in SOURCES.values())
    for name, source in SOURCES.items():
        sys.modules[name] = module = ModuleType(name)
        exec(source.replace(old, new), vars(module))
    return module


def call(kernel: Callable[[float], float], x: float = 3) -> tuple[float, bool]:
    """Return the answer, and whether Numba had to compile for it."""
    with numba.core.event.install_recorder("numba:compile") as compilations:
        return kernel(x), bool(compilations.buffer)


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        pytest.param("= 1, 2,", "= 2, 2,", 2, id="an imported constant"),
        pytest.param("= 1, 2,", "= 1, 3,", 4, id="a constant that only a subroutine's subroutine imports"),
        pytest.param("30,", "31,", 1, id="an attribute of a module"),
        pytest.param("400", "401", 1, id="an entry of an array"),
        pytest.param("5000", "5001", 1, id="an entry of a tuple"),
        pytest.param("60000", "60001", 1, id="a default argument"),
        pytest.param("x * FAR", "x + FAR", -2, id="the body of a subroutine"),
        pytest.param("TABLE[1]", "TABLE[0]", -400, id="a literal"),
    ],
)
def test_an_edit_to_anything_that_is_compiled_in_takes_effect(old, new, change):
    assert call(load().total) == (TOTAL_OF_3, True)
    assert call(load(old, new).total) == (TOTAL_OF_3 + change, True)


def test_a_kernel_that_calls_a_cached_kernel_is_compiled_with_it_and_follows_its_edits():
    load().total(3)
    assert [call(load().caller) for _ in range(2)] == [(TOTAL_OF_3 + 1, True), (TOTAL_OF_3 + 1, False)]
    assert call(load("5000", "5001").caller) == (TOTAL_OF_3 + 2, True)


def test_an_edit_that_cannot_matter_compiles_nothing():
    assert call(load().total) == (TOTAL_OF_3, True)
    for old, new in [
        ("@subroutine", "# A comment moves the lines below it.\n@subroutine"),
        ("Calls the other.", "Other words."),
        ("local", "renamed"),
        ("UNUSED = 7", "UNUSED = 70"),
        ("return 8", "return 80"),
        ("return 9", "return 90"),
        ("return -x", "return x"),
    ]:
        assert call(load(old, new).total) == (TOTAL_OF_3, False), new


def test_the_columns_of_an_outcome_are_in_the_fingerprint_of_the_kernel_that_fills_them(monkeypatch):
    before = fingerprint.fingerprint(batch.settle_states.py_func, (), ())
    monkeypatch.setattr(batch, "CONSEQUENTIAL", batch.CONSEQUENTIAL + 1)
    assert fingerprint.fingerprint(batch.settle_states.py_func, (), ()) != before


def test_a_value_that_the_fingerprint_cannot_follow_is_refused():
    with pytest.raises(TypeError, match=r"names <function plain.*cannot tell when"):
        load("return -x", "return toy_constants.plain()").other(3)


def test_every_module_that_extends_numba_is_in_the_fingerprint():
    imports_numba = re.compile(r"^\s*(from|import) (numba|llvmlite)\b", re.MULTILINE)
    package = Path(compiled.__file__).parents[2]
    extending = {path for path in package.rglob("*.py") if imports_numba.search(path.read_text())}
    assert package / "model/bundles.py" in extending
    assert extending <= set(fingerprint.COMPILER_SOURCES)


def test_code_that_was_compiled_without_bounds_checks_is_not_used_where_they_are_asked_for(monkeypatch):
    edit = "return -x", "return TABLE[x]"
    assert load(*edit).other(1) == 400
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    monkeypatch.setattr(fingerprint, "_compiler", fingerprint._compiler.__wrapped__)
    with pytest.raises(IndexError):
        load(*edit).other(2)


def test_each_type_of_argument_keeps_its_own_code():
    for is_first in (True, False):
        assert call(load().other, 3) == (-3, is_first)
        assert call(load().other, 0.5) == (-0.5, is_first)


def flip_a_bit_of_the_machine_code(path: Path) -> None:
    content = bytearray(path.read_bytes())
    content[len(content) // 4] ^= 1
    path.write_bytes(content)


def put_another_kernel_there(path: Path) -> None:
    load().total(3)
    next(path.parent.glob("total-*")).replace(path)


def put_a_folder_there(path: Path) -> None:
    path.unlink()
    (path / "inner").mkdir(parents=True)


DAMAGE = {
    "empty": lambda path: path.write_bytes(b""),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:-1]),
    "zeroed": lambda path: path.write_bytes(bytes(path.stat().st_size)),
    "one bit": flip_a_bit_of_the_machine_code,
    "another kernel's": put_another_kernel_there,
    "a folder": put_a_folder_there,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_costs_one_compilation_and_is_mended(folder, damage):
    load().other(3)
    (path,) = folder.iterdir()
    DAMAGE[damage](path)
    assert [call(load().other) for _ in range(2)] == [(-3, True), (-3, False)]
    assert list(folder.iterdir()) == [path]


def test_a_disk_that_fills_during_a_write_leaves_no_file_behind(folder, monkeypatch):
    def write_nothing(path: Path, content: bytes) -> None:
        path.touch()
        raise OSError("No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_nothing)
    assert call(load().other) == (-3, True)
    assert list(folder.iterdir()) == []


def test_another_numba_is_refused_in_one_line_that_says_what_to_install():
    script = "import numba; numba.__version__ = '0.680.1'; from adequa.cli.main import main; main()"
    ended = subprocess.run([sys.executable, "-c", script, "run", "rbts"], capture_output=True, text=True)
    assert ended.returncode == 1
    assert f"0.680.1 is installed: pip install 'numba=={compiled.NUMBA_SERIES}.*'" in " ".join(ended.stderr.split())
    assert "Traceback" not in ended.stderr


def test_the_project_admits_just_the_numba_that_the_overrides_fit():
    requirements = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    (admitted,) = (one.specifier for one in requirements if one.name == "numba")
    major, minor = map(int, compiled.NUMBA_SERIES.split("."))
    assert [f"{major}.{minor + step}.1" in admitted for step in (-1, 0, 1)] == [False, True, False]
