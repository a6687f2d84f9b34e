import os
import stat
from contextlib import closing

import pytest

from acquisition.files.writing.safe_file import SafeFile, WriteError, write_whole


def test_the_draft_is_a_sibling_and_leaves_no_trace(tmp_path):
    (path := tmp_path / "a.csv").write_text("old")
    with closing(SafeFile(path, overwrite=True)) as file:
        file.append(b"new")
        assert sorted(tmp_path.iterdir()) == sorted([path, file.location]) and file.location.is_file()
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_writing_goes_on_after_publishing(tmp_path):
    with closing(SafeFile(tmp_path / "a.csv", overwrite=False)) as file:
        for row in ("1", "2"):
            file.write(row)
        assert (tmp_path / "a.csv").read_text() == "12"


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    with closing(SafeFile(path := tmp_path / "a.csv", overwrite=False)) as file:
        path.write_text("theirs")
        with pytest.raises(WriteError, match="exists already"):
            file.write("ours")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "theirs")


@pytest.mark.skipif(os.name != "posix", reason="links and modes of POSIX")
def test_a_link_stays_a_link_and_permissions_stay(tmp_path):
    (real := tmp_path / "real.toml").write_text("old")
    real.chmod(0o640)
    (link := tmp_path / "link.toml").symlink_to(real)
    write_whole(link, "new")
    assert (link.is_symlink(), real.read_text(), stat.S_IMODE(real.stat().st_mode)) == (True, "new", 0o640)
