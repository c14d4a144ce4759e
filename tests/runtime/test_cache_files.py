"""Where compiled code is kept, and what happens where it cannot be."""

import os
import tempfile

import pytest

from patchtour.runtime import cache_files

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the folders are those of POSIX")


@pytest.fixture(autouse=True)
def _a_new_user(tmp_path, monkeypatch):
    for variable in "PATCHTOUR_CACHE_DIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME":
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(cache_files, "folders", cache_files.folders.__wrapped__)


@pytest.fixture
def private(tmp_path, monkeypatch):
    """The folder of last resort, for a user whose home cannot hold one."""
    monkeypatch.setenv("HOME", os.devnull)
    return tmp_path / f"patchtour-{os.getuid()}"


@pytest.mark.parametrize(
    ("variable", "folder"),
    [
        ("PATCHTOUR_CACHE_DIR", "set"),
        ("NUMBA_CACHE_DIR", "set"),
        ("XDG_CACHE_HOME", "set/patchtour"),
        ("HOME", "set/.cache/patchtour"),
    ],
)
def test_the_environment_chooses_the_folder(tmp_path, monkeypatch, variable, folder):
    monkeypatch.setenv(variable, str(tmp_path / "set"))
    assert cache_files.load("kernel") is None
    cache_files.save("kernel", b"code")
    assert cache_files.load("kernel") == b"code"
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [tmp_path / folder / "kernel"]


def test_a_relative_cache_home_puts_no_code_in_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", "relative")
    assert cache_files.folders() == (tmp_path / ".cache" / "patchtour",)


def test_without_a_home_a_private_temporary_folder_serves(private):
    cache_files.save("kernel", b"code")
    assert cache_files.load("kernel") == b"code"
    assert (private / "kernel").exists()
    assert private.stat().st_mode & 0o777 == 0o700


def test_a_temporary_folder_that_others_can_write_is_neither_read_nor_written(private):
    cache_files.save("kernel", b"code")
    private.chmod(0o777)
    cache_files.save("other", b"code")
    assert cache_files.load("kernel") is None
    assert os.listdir(private) == ["kernel"]


def test_a_read_only_cache_is_read_and_added_to_elsewhere(tmp_path, monkeypatch):
    shipped = tmp_path / "shipped"
    monkeypatch.setenv("PATCHTOUR_CACHE_DIR", str(shipped))
    cache_files.save("old", b"old code")
    monkeypatch.setattr(os, "access", lambda folder, _: folder != shipped)  # Modes do not stop root.
    cache_files.save("new", b"new code")
    assert (cache_files.load("old"), cache_files.load("new")) == (b"old code", b"new code")
    assert os.listdir(shipped) == ["old"]


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-1], lambda data: data[:-1] + b"!"])
def test_a_damaged_file_counts_as_missing(damage):
    cache_files.save("kernel", b"code")
    path = cache_files.folders()[0] / "kernel"
    path.write_bytes(damage(path.read_bytes()))
    assert cache_files.load("kernel") is None


def test_a_failed_save_raises_nothing_and_leaves_nothing():
    [folder] = cache_files.folders()
    (folder / "kernel").mkdir()
    cache_files.save("kernel", b"code")
    assert os.listdir(folder) == ["kernel"]


def test_old_entries_are_pruned_and_other_files_left(tmp_path, monkeypatch):
    monkeypatch.setenv("PATCHTOUR_CACHE_DIR", str(tmp_path))
    for name in f"old.{0:020}", "notes.txt":
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, 0))
    for version in range(30):
        cache_files.save(f"new.{version:020}", b"code")
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["new"] * 16 + ["notes"]
