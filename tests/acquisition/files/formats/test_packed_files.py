import gzip
import tempfile
import zipfile

import numpy as np
import pytest

from acquisition.files import RateNeeded, open_capture
from acquisition.files.formats import nested
from acquisition.files.formats.registry import names_taken
from tests.acquisition.files.samples import (
    comtrade,
    load,
    mains,
    pscad,
    refusal,
    sheet_rows,
    table,
    xlsx,
    zipped,
)

T = np.arange(200) / 1000
CSV = table("Time (s),U (V),I (mA)", T).encode()
TRUE = mains(T) * [[1], [1e-3]]
COUNTS = mains(T).astype(int)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "deep" / "scratch"
    folder.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv.gz", gzip.compress(CSV)),
        ("no ending", gzip.compress(CSV[:999]) + gzip.compress(CSV[999:])),
        ("already unpacked.csv.gz", CSV),
        ("a.zip", zipped({"a.log": CSV})),
        ("a.zip", zipped({"x/": "", "x/a.CSV": CSV, "__MACOSX/x/._a.CSV": "x", "x/.DS_Store": "x"})),
    ],
    ids=range(5),
)
def test_samples_and_notes_of_the_inner_file(saved, name, content):
    loaded = load(saved(content, name))
    assert np.array_equal(loaded.samples, TRUE)
    assert (loaded.info.rate, "mA" in loaded.said, "Left out" in loaded.said) == (1000, True, False)


def test_other_files_are_named(saved):
    members = {"a.csv": CSV, "README.txt": "Taken in room 2\n", "screen.png": "x", "setup.cfg": "x"}
    assert "Left out: 'README.txt', 'screen.png', 'setup.cfg'" in load(saved(zipped(members), "a.zip")).said


def test_a_workbook_is_no_nested_archive(saved):
    loaded = load(saved(zipped({"a.xlsx": xlsx({"a": sheet_rows(T)})}), "a.zip"))
    assert np.array_equal(loaded.samples, mains(T))


def test_comtrade_pair_is_one_capture(saved):
    config, data = comtrade(COUNTS)
    archive = saved(zipped({"r/Rec.DAT": data, "r/Rec.cfg": config, "r/Rec.inf": "[x]"}), "a.zip")
    halves = [saved(gzip.compress(config.encode()), "b.cfg.gz"), saved(gzip.compress(data), "b.dat.gz")]
    saved(config, "c.cfg")
    for paths in (archive, *halves, halves, saved(gzip.compress(data), "c.dat.gz")):
        assert np.array_equal(load(paths).samples[1:], 0.5 * COUNTS[1:])
    assert halves[1] in names_taken(halves[0])
    assert "only describes" in refusal(saved(zipped({"Rec.cfg": config}), "a.zip"))


def test_pscad_run_is_one_capture(saved):
    files = pscad(T, [(f"V{k}", "Main", "V", k + T) for k in range(12)])
    assert load(saved(zipped(files), "a.zip")).samples[:, 0].tolist() == list(range(12))


def test_several_captures_are_listed(saved):
    message = refusal(saved(zipped({"a/x.csv": CSV, "b/x.csv": CSV, "y.txt": CSV}), "a.zip"))
    assert "3 captures: 'a/x.csv', 'b/x.csv', 'y.txt'" in message


def test_names_do_not_decide_where_files_go(saved, tmp_path, scratch):
    for name in ("../../up.csv", "..\\up.csv", str(tmp_path / "up.csv"), "C:up.csv", "NUL.csv", "x" * 999):
        with open_capture(saved(zipped({name: CSV}), "a.zip")):
            files = [path for path in tmp_path.rglob("*") if path.is_file() and path.name != "a.zip"]
            assert [(path.stem, scratch in path.parents) for path in files] == [("capture", True)]


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})], ids=["gzip", "zip"])
def test_limit_and_nesting(saved, monkeypatch, pack):
    assert "inside an archive" in refusal(saved(pack(pack(CSV)), "a"))
    monkeypatch.setattr(nested, "MAX_UNPACKED_BYTES", len(CSV))
    assert load(saved(pack(CSV), "a")).info.length == len(T)
    assert "unpacks to more than the limit" in refusal(saved(pack(CSV + b"\n"), "a"))


def test_errors_of_the_inner_file(saved):
    assert refusal(saved(zipped({"x.csv": ""}), "a.zip")).startswith("a.zip: 'x.csv': the file is empty")
    with pytest.raises(RateNeeded):
        load(saved(gzip.compress(table("U,I", T, "{v},{i}").encode()), "a.csv.gz"))


def test_cut_and_damaged_archives(saved):
    packed = gzip.compress(CSV)
    loaded = load(saved(packed[: len(packed) // 2], "a.csv.gz"))
    assert "cut off" in loaded.said
    assert np.array_equal(loaded.samples[:, :50], TRUE[:, :50])
    assert "damaged" in refusal(saved(packed[:-8] + bytes(8), "a.csv.gz"))
    stored = zipped({"a.csv": CSV}, zipfile.ZIP_STORED)
    assert "damaged" in refusal(saved(stored.replace(b"0.199", b"0.198"), "a.zip"))


def test_archives_that_are_whole_are_not_called_damaged(saved):
    locked = bytearray(zipped({"a.csv": CSV}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    assert "password" in refusal(saved(bytes(locked), "a.zip"))
    assert "Deflate" in refusal(saved(zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2), "a.zip"))
    assert "no files" in refusal(saved(zipped({}), "a.zip"))
    assert "tar archive" in refusal(saved(gzip.compress(bytes(257) + b"ustar\x00" + CSV), "a.tar.gz"))
