from datetime import datetime, timedelta

import numpy as np
import pytest

from acquisition.files.formats import nested
from tests.acquisition.files.samples import (
    load,
    mains,
    ods,
    refusal,
    sheet_rows,
    table,
    xlsx,
    xlsx_members,
    zipped,
)

T = np.arange(200) / 1000
ROWS = sheet_rows(T)


@pytest.fixture(params=[xlsx, ods])
def book(request, saved):
    return lambda **sheets: saved(request.param(sheets), f"a.{request.param.__name__}")


def test_no_digit_is_lost(book):
    loaded = load(book(Data=ROWS, Empty=[]))
    assert (loaded.units, loaded.info.rate, loaded.said) == (["V", "A"], 1000, "")
    assert np.array_equal(loaded.samples, mains(T))


def test_title_margin_units_and_an_empty_cell(book):
    rows = [["Bench\ttest, 2"], [None], ["Time", 'U "line"', "I"], ["s", "V", "mA"], *sheet_rows(T)[1:]]
    rows[54][1] = None
    loaded = load(book(Data=[[None, *row] for row in rows]))
    expected = mains(T) * [[1], [1e-3]]
    expected[0, 50] = np.nan
    assert loaded.names == ['U "line"', "I"]
    assert np.array_equal(loaded.samples, expected, equal_nan=True)


def test_dates_across_midnight(book):
    start = datetime(2024, 2, 28, 23, 59, 59, 900000)
    loaded = load(
        book(Data=[["Time", "U", "I"], *([start + timedelta(seconds=t), v, i] for t, v, i in ROWS[1:])])
    )
    assert (loaded.info.rate, loaded.info.start_time) == (1000, start)
    assert np.array_equal(loaded.samples, mains(T))


def test_the_sheet_of_waveforms_is_taken(book):
    spectrum = sheet_rows(np.arange(500.0), ("Frequency (Hz)", "U", "I"))
    loaded = load(book(Info=[["Gain", 2.0]], FFT=spectrum, Data=ROWS, Again=sheet_rows(T + 0.005)))
    assert np.array_equal(loaded.samples, mains(T))
    assert "'Data' is read. Left out: 'Info', 'FFT', 'Again'" in loaded.said
    assert "sheet 'FFT': this is a spectrum" in refusal(book(Summary=ROWS[:9], FFT=spectrum))
    assert "no sheet holds numbers" in refusal(book(Words=[["only"]]))


def test_a_hidden_sheet_comes_last(saved):
    content = xlsx({"Old": sheet_rows(np.arange(300) / 500), "Data": ROWS}, hidden=["Old"])
    assert load(saved(content, "a.xlsx")).info.rate == 1000


def test_contents_go_before_the_ending(saved):
    assert load(saved(xlsx({"Data": ROWS}), "a.xls")).info.length == len(T)
    assert load(saved(table("Time,U,I", T), "a.xlsx")).info.length == len(T)
    assert "old kind" in refusal(saved(b"\xd0\xcf\x11\xe0" + bytes(999), "a.xls"))
    locked = {"META-INF/manifest.xml": "<manifest:encryption-data/>", "content.xml": bytes(99)}
    assert "password" in refusal(saved(zipped(locked), "a.ods"))
    assert ".xlsb" in refusal(saved(zipped({"xl/workbook.bin": "x"}), "a.xlsb"))


def test_far_cells_count_only_if_filled(saved):
    far = '<row r="1048576"><c r="XFD1048576">{}</c></row>'
    assert load(saved(xlsx({"a": [*ROWS, far.format("")]}), "a.xlsx")).info.length == len(T)
    assert "row 1048576 and column 16384" in refusal(
        saved(xlsx({"a": [*ROWS, far.format("<v>1</v>")]}), "a.xlsx")
    )
    repeated = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024" {}/></table:table-row>'
    )
    assert load(saved(ods({"a": [*ROWS, repeated.format("")]}), "a.ods")).info.length == len(T)
    filled = repeated.format('office:value-type="float" office:value="1"')
    assert "limit" in refusal(saved(ods({"a": [*ROWS, filled]}), "a.ods"))


def test_unpacked_size_and_shared_strings_are_limited(saved, monkeypatch):
    monkeypatch.setattr(nested, "MAX_UNPACKED_BYTES", 100_000)
    assert "limit" in refusal(saved(xlsx({"a": ROWS * 10}), "a.xlsx"))
    members = xlsx_members({"a": ['<row><c t="s"><v>0</v></c></row>'] * 200})
    members["xl/sharedStrings.xml"] = f"<sst><si><t>{'x' * 1000}</t></si></sst>"
    assert "limit" in refusal(saved(zipped(members), "a.xlsx"))
