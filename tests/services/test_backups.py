"""A backup that is reported as written is whole, and a file that is not whole is never restored."""

import os
import random
import resource
import shutil
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import adequa
from adequa.platform.runtime.database import Database, backups, schema
from tests.support import stored
from tests.support.platform import ADEQUA, adequa_cli, environment, eventually
from tests.support.postgresql import postgresql

TABLES = ("adequa_records", "adequa_parts", "adequa_cases", "adequa_audit")
PAGE = 4096


def url_of(file):
    return f"sqlite:///{file}"


def rows_in(file):
    with closing(sqlite3.connect(file)) as connection:
        return {table: set(connection.execute(f"SELECT * FROM {table}")) for table in TABLES}


def change(file, statement):
    with closing(sqlite3.connect(file)) as connection, connection:
        connection.execute(statement)


def assert_refused(finished, *words):
    assert finished.returncode != 0
    assert "Traceback" not in finished.stderr
    said = " ".join(finished.stderr.split())
    assert all(word in said for word in words), said


@pytest.fixture
def source(tmp_path):
    """This is a database that the release filled."""
    (tmp_path / "source").mkdir()
    (file := tmp_path / "source" / "adequa.db").write_bytes(stored.unpacked("7b91042", "adequa.db"))
    return file


@pytest.fixture
def folder(tmp_path):
    # These characters have a meaning in a URI.
    (made := tmp_path / "back ups?#%").mkdir()
    return made


@pytest.fixture
def backup(source, folder):
    backups.back_up(url_of(source), folder / "backup.db")
    return folder / "backup.db"


@pytest.fixture(params=["current", "released"])
def any_backup(request, backup):
    if request.param == "released":
        backup.write_bytes(stored.unpacked("7b91042", "backup.db"))
    return backup


@pytest.fixture
def in_own_mounts():
    """Gives a function that runs a shell script which may mount things, for that script alone."""
    unshare = ["unshare", "--mount", *(["--map-root-user"] if os.getuid() else [])]
    if not shutil.which("unshare") or subprocess.run([*unshare, "true"], capture_output=True).returncode:
        pytest.skip("this user cannot mount a file system")

    def run(script, folder, *arguments):
        command = [*unshare, "sh", "-c", script, folder, *ADEQUA, "database", *arguments]
        return subprocess.run(command, capture_output=True, text=True, env=environment())

    return run


def test_a_backup_is_one_private_file_with_every_row(source, backup):
    assert list(backup.parent.iterdir()) == [backup]
    assert backup.stat().st_mode & 0o777 == 0o600
    with closing(sqlite3.connect(backup)) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("delete",)
    assert rows_in(backup) == rows_in(source)
    assert all(rows_in(backup).values())


def test_a_backup_goes_through_postgresql_unchanged(source, backup, folder):
    with postgresql() as server:
        with pytest.raises(adequa.InputError, match="none of Adequa's tables"):
            backups.back_up(server.url, folder / "again.db")
        backups.restore(server.url, backup)
        backups.back_up(server.url, folder / "again.db")
    assert rows_in(folder / "again.db") == rows_in(source)


@pytest.mark.parametrize("room", [0.01, 0.5, 1.1, 1.5])
def test_a_small_disk_gets_a_whole_backup_or_none(source, folder, tmp_path, in_own_mounts, room):
    size = int(room * source.stat().st_size)
    script = f'mount -t tmpfs -o size={size} none "$0" && "$@"; code=$?; cp -r "$0" {tmp_path}/kept; exit $code'
    finished = in_own_mounts(script, folder, "backup", folder / "backup.db", "--data-dir", source.parent)
    kept = list((tmp_path / "kept").iterdir())
    if room < 1:
        assert_refused(finished, "backup.db", "disk may be full")
        assert kept == []
    else:
        assert finished.returncode == 0, finished.stderr
        assert [rows_in(file) for file in kept] == [rows_in(source)]


def test_a_write_that_fails_leaves_no_file(source, folder):
    """A limit on the size of files needs no right to mount a small disk."""
    most = source.stat().st_size // 2
    finished = subprocess.run(
        [*ADEQUA, "database", "backup", folder / "backup.db", "--data-dir", source.parent],
        capture_output=True,
        text=True,
        env=environment(),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)),
    )
    assert_refused(finished, "backup.db", "cannot be written")
    assert list(folder.iterdir()) == []


def test_a_file_that_appears_meanwhile_is_not_replaced(source, folder):
    with ThreadPoolExecutor(1) as pool, closing(sqlite3.connect(source)) as holder:
        # The backup waits for this lock.
        holder.execute("PRAGMA locking_mode=EXCLUSIVE")
        holder.execute("BEGIN EXCLUSIVE")
        backing_up = pool.submit(backups.back_up, url_of(source), folder / "backup.db")
        eventually(lambda: list(folder.iterdir()))
        (folder / "backup.db").write_text("another job's backup")
    with pytest.raises(adequa.InputError, match="exists already"):
        backing_up.result()
    assert [file.read_text() for file in folder.iterdir()] == ["another job's backup"]


@pytest.mark.parametrize(("share", "words"), [(0.5, "damaged"), (0, "none of Adequa's tables")])
def test_a_database_that_was_cut_gives_no_backup(source, folder, share, words):
    os.truncate(source, int(share * source.stat().st_size))
    assert_refused(adequa_cli("database", "backup", folder / "backup.db", "--data-dir", source.parent), words)
    assert list(folder.iterdir()) == []


def test_a_backup_is_restored_from_a_read_only_disk(source, any_backup, tmp_path, in_own_mounts):
    script = 'mount --bind "$0" "$0" && mount -o remount,ro,bind "$0" && "$@"'
    finished = in_own_mounts(script, any_backup.parent, "restore", any_backup, "--data-dir", tmp_path / "new")
    assert finished.returncode == 0, finished.stderr
    assert rows_in(tmp_path / "new" / "adequa.db") == rows_in(source)


def test_a_restore_leaves_the_backup_and_its_folder_as_they_were(source, any_backup, tmp_path):
    before = (any_backup.read_bytes(), any_backup.parent.stat().st_mtime_ns)
    backups.restore(url_of(tmp_path / "new.db"), any_backup)
    assert (any_backup.read_bytes(), any_backup.parent.stat().st_mtime_ns) == before
    assert rows_in(tmp_path / "new.db") == rows_in(source)


def test_a_cut_backup_is_refused_by_name(any_backup, tmp_path):
    size = any_backup.stat().st_size
    for length in (size - 1, size - PAGE, 100_000, PAGE, 50):
        os.truncate(any_backup, length)
        with pytest.raises(adequa.InputError, match=r"backup\.db: is damaged or cut short"):
            backups.restore(url_of(tmp_path / "new.db"), any_backup)
    finished = adequa_cli("database", "restore", any_backup, "--data-dir", tmp_path)
    assert_refused(finished, "backup.db", "damaged or cut short")
    assert list(tmp_path.glob("*.db*")) == []


def test_a_backup_with_a_changed_byte_is_refused_or_else_loses_nothing(source, backup, tmp_path):
    """Half the changes are in the first page, which has the header and the tables' definitions."""
    whole, rows, draw = backup.read_bytes(), rows_in(source), random.Random(1)
    refusals = 0
    for trial in range(60):
        damaged = bytearray(whole)
        damaged[draw.randrange(PAGE if trial % 2 else len(whole))] ^= 1 << draw.randrange(8)
        backup.write_bytes(damaged)
        target = tmp_path / f"{trial}.db"
        try:
            backups.restore(url_of(target), backup)
        except adequa.InputError as error:
            assert str(backup) in str(error) and not target.exists()
            refusals += 1
        else:
            assert rows_in(target) == rows
    assert refusals > 20


def test_a_backup_that_has_served_as_a_database_is_restored_with_its_log(backup, tmp_path):
    database = Database(url_of(backup))
    database.audit.add("default", {"time_us": 1, "name": "cases/late", "action": "created", "caller": ""})
    backups.restore(url_of(tmp_path / "new.db"), backup)
    database.connector.close()
    assert ("default", 1, "cases/late", "created", "") in rows_in(tmp_path / "new.db")["adequa_audit"]


def test_a_later_releases_backup_is_refused_by_name(backup, tmp_path):
    change(backup, "UPDATE adequa_schema SET version = version + 1")
    with pytest.raises(adequa.InputError, match=r"backup\.db: has tables .* from a later Adequa"):
        backups.restore(url_of(tmp_path / "new.db"), backup)


def test_a_release_with_one_more_step_upgrades_only_what_it_restores(source, folder, tmp_path, monkeypatch):
    def step(connection):
        connection.exec_driver_sql("UPDATE adequa_audit SET caller = 'upgraded'")

    monkeypatch.setattr(schema, "STEPS", [*schema.STEPS, step])
    monkeypatch.setattr(schema, "SCHEMA_VERSION", len(schema.STEPS))
    rows = rows_in(source)
    backups.back_up(url_of(source), folder / "backup.db")
    backups.restore(url_of(tmp_path / "new.db"), folder / "backup.db")
    assert rows_in(source) == rows_in(folder / "backup.db") == rows
    assert {entry[4] for entry in rows_in(tmp_path / "new.db")["adequa_audit"]} == {"upgraded"}
