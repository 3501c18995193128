"""Compressed files, the limits, and damaged files of every kind."""

import bz2
import gzip
import io
import lzma
import struct
import zipfile
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import adequa
from adequa.formats.readers.limits import FREE_BYTES, MOST_BYTES, MOST_FILES, MOST_LINES
from tests.network.samples import MATPOWER, raw, read, refusal
from tests.network.test_psse import LINE_COMMUTATED, THREE_WINDINGS
from tests.network.test_published_tables import CHANGES, GRID, beside
from tests.network.test_tables import CLEAN
from tests.network.test_writers import book


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def mat_file():
    fields = {"baseMVA": 100, "bus": [[1, 3, 9, 0, 0, 0, 1, 1, 0, 230, 1, 1, 1]], "branch": np.zeros((0, 11))}
    savemat(data := io.BytesIO(), {"mpc": fields | {"gen": [[1] * 10], "genfuel": np.array(["oil"], object)}})
    return b"MATLAB 5.0 MAT-file".ljust(116) + data.getvalue()[116:]


SAMPLES = {
    "m": (MATPOWER + "k = 2:3; if k(1) > 1\n mpc.bus(k, [3 4]) = mpc.bus(k, 3:4) / 2^2;\nend").encode(),
    "mat": mat_file(),
    "raw30": raw(30, dc=LINE_COMMUTATED.format(mode=1, setting=50, compounding=0)).encode(),
    "raw35": raw(35, transformer=THREE_WINDINGS.format(status=1), vsc="'V',1,1\n1,2,2,40\n3,1,1,200").encode(),
    "xlsx": book(),
    "zip": zipped(CLEAN),
}
BESIDE_RAW = {
    "outages": b"id,kind,min_kv,for,mttr_h,failure_rate_per_km_yr\nG1_A,,,0.1,20,\n,line,100,,9,0.01\n",
    "contingencies": b"CONTINGENCY 'A'\nOPEN LINE FROM BUS 1 TO BUS 2 CKT 1\nREMOVE UNIT A FROM BUS 1\nEND\nEND\n",
}
JUNK = st.binary(max_size=3) | st.text("0123456789 ;,:()[]{}'%/.e-\n", max_size=3).map(str.encode)


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"a/b": gzip.compress(data), "notes": "x"})],
)
def test_a_compressed_file_gives_the_same_case(pack):
    assert read(pack(raw().encode())).hash == read(raw()).hash


def test_a_zipped_folder_of_tables_opens():
    files = {f"case/{name}": text for name, text in CLEAN.items()} | {"__MACOSX/case/._buses.csv": "junk"}
    assert list(read(zipped(files)).loads.pd_mw) == [80.5]


def compressed_mat(data):
    return mat_file()[:128] + struct.pack("<II", 15, len(packed := zlib.compress(data))) + packed


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gzip.compress(bytes(FREE_BYTES + 1), 1), "200 times its packed size"),
        (lambda: zipped({"a": bytes(FREE_BYTES + 1)}), "200 times its packed size"),
        (lambda: zipped({"[Content_Types].xml": "", "xl/workbook.xml": bytes(FREE_BYTES + 1)}), "200 times"),
        (lambda: compressed_mat(bytes(FREE_BYTES + 1)), "200 times its packed size"),
        (lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"x")))), "nested more than 3 deep"),
        (lambda: zipped(dict.fromkeys(map(str, range(MOST_FILES + 1)), "")), "limit of 5,000 files"),
        (lambda: MATPOWER + "\n" * MOST_LINES, "limit of 5,000,000 lines"),
        (lambda: MATPOWER + "x = " + "(" * 5000, "nested more than the limit of 40"),
        (lambda: MATPOWER + "x = " + "-" * 5000 + "1", "nested more than the limit of 40"),
        (lambda: MATPOWER + "x = 1:1e12;", "a size must be a whole number up to 20,000,000"),
        (lambda: MATPOWER + "x = (1:1e5)' + (1:1e5);", "limit of 20,000,000 numbers"),
        (lambda: MATPOWER + "mpc.bus(1e7, 1) = 1;", "limit of 20,000,000 numbers"),
        (lambda: MATPOWER + "x = ones(1, 4e6);" + "x = x + 1;" * 99, "limit of 20,000,000 numbers"),
        (lambda: MATPOWER + "x = {1};" + "x = {x x};" * 99 + "y = x + 1;", "cannot be computed with"),
        (lambda: book(lambda workbook: workbook["Buses"].cell(1_000_000, 16_000, 1)), "limit of 20,000,000 cells"),
        (lambda: b"", "is empty"),
        (lambda: b"\xd0\xcf\x11\xe0 an old workbook", "is not an .xlsx workbook"),
        (lambda: b"Dear colleague,", "is not a case in a known format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_past_a_limit_is_refused(make, message):
    assert message in refusal(make())


def test_a_file_that_is_too_large_is_not_read(tmp_path):
    with (path := tmp_path / "huge.raw").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(adequa.InputError, match="limit of 512 MiB"):
        adequa.load_case(path)


@pytest.mark.parametrize("text", [CHANGES, "hour,load_mw\n1,5\n"], ids=["change table", "hours"])
def test_hourly_files_meet_the_limits(text):
    with pytest.raises(adequa.InputError, match="limit of 5,000,000 lines"):
        beside(text + "\n" * MOST_LINES)


def damaged(data, place, length, junk):
    """A length of None cuts the file short."""
    at = place % len(data)
    return data[:at] if length is None else data[:at] + junk + data[at + length :]


@pytest.mark.parametrize("kind", [*SAMPLES, *BESIDE_RAW])
@settings(max_examples=100)
@given(place=st.integers(0, 10_000), length=st.none() | st.integers(0, 6), junk=JUNK)
def test_a_damaged_file_gives_a_case_or_a_located_problem(kind, place, length, junk):
    try:
        if kind in SAMPLES:
            case = read(damaged(SAMPLES[kind], place, length, junk))
        else:
            case = read(raw(), **{kind: damaged(BESIDE_RAW[kind], place, length, junk)})
    except adequa.InputError as error:
        assert all(problem.where for problem in error.problems)
    else:
        assert np.isfinite(adequa.evaluate(case).shed_mw)


PUBLISHED = {
    "changes": CHANGES.encode(),
    "long": b"Date,HE,Area,MW\n11/5/2023,1,1,9\n11/5/2023,1,2,8\n11/5/2023,2,1,7\n11/5/2023,2,2,6\n",
    "wide": b"time,load_mw,wind\n2023-03-12 01:00 EST,150,0.5\n2023-03-12 01:30 EST,160,0.4\n",
    "units": b"hour,load,wind\n,MW,%\n1,150,50\n2,160,40\nTotal,310,90\nSource: our meters\n",
    "gads": b"Unit ID,Status,Size class,EFOR,EFORd (%)\nG1,,,0.1,N/A\nG9,Retired,,0.1,4\n,,1-99,,5\nSource: us\n",
}


@pytest.mark.parametrize("kind", PUBLISHED)
@settings(max_examples=60)
@given(place=st.integers(0, 10_000), length=st.none() | st.integers(0, 6), junk=JUNK)
def test_a_damaged_published_table_gives_a_case_or_a_located_problem(kind, place, length, junk):
    data = damaged(PUBLISHED[kind], place, length, junk)
    try:
        case = read(GRID, data) if kind == "gads" else beside(data)
    except adequa.InputError as error:
        assert all(problem.where for problem in error.problems)
    else:
        assert np.isfinite(adequa.evaluate(case).shed_mw)
