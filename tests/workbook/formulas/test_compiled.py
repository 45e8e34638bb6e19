"""The cache of compiled code is used only where no other user can write."""

import sys

import pytest

from crownsheet.workbook.formulas.compiled import private_folder

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix permissions")


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("CROWNSHEET_NO_CACHE", raising=False)
    return tmp_path


def test_it_is_made_for_its_owner_alone(home):
    assert private_folder() == home / "crownsheet"
    assert (home / "crownsheet").stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize("opened", ["crownsheet", "."])
def test_a_folder_that_others_can_write_to_is_not_used(home, opened):
    private_folder()
    (home / opened).chmod(0o777)
    assert private_folder() is None


def test_it_can_be_turned_off(home, monkeypatch):
    monkeypatch.setenv("CROWNSHEET_NO_CACHE", "1")
    assert private_folder() is None and not (home / "crownsheet").exists()
