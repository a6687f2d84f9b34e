"""Separators, encodings, headers and faulty rows."""

import numpy as np
import pytest

from acquisition.files import RateNeeded, open_capture
from tests.acquisition.files.samples import load, mains, refusal, table

T = np.arange(100) / 2000
HEADER = "Time (s),U (V),I (A)"
PLAIN = table(HEADER, T)


def with_line(number, line, text=PLAIN, replace=True):
    lines = text.splitlines()
    lines[number : number + replace] = [line]
    return "\n".join([*lines, ""])


SPELLINGS = {
    "semicolons": PLAIN.replace(",", ";"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "blanks": PLAIN.replace(",", " "),
    "padded": table(HEADER, T, " {t:.6f} , {v!r} , {i!r} "),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "decimal commas and blanks": PLAIN.replace(",", "   ").replace(".", ","),
    "quoted": table('"Time (s)","U (V)","I (A)"', T, '"{t:.6f}","{v!r}","{i!r}"'),
    "quoted decimal commas": table(HEADER, T, '"{t:.6f}","{v!r}","{i!r}"').replace(".", ","),
    "CR LF": table(HEADER, T, newline="\r\n"),
    "CR": table(HEADER, T, newline="\r"),
    "no last line end": PLAIN.rstrip(),
    "padding after a power cut": PLAIN + "\0" * 500,
    "blank rows": PLAIN.replace("\n", "\n\n"),
    "empty row": with_line(30, ",,", replace=False),
    "trailing commas": PLAIN.replace("\n", ",\n"),
    "true minus": PLAIN.replace(",-", ",−"),
    "preamble": "sep=,\nModel,DS 1000\nLength,100\nGain,1.5,2.5\n\n" + PLAIN,
    "comments": "# taken on the bench\n# " + with_line(50, "# a remark", replace=False),
    "repeated header": with_line(50, HEADER, replace=False),
    "units row": table("x-axis,1,2\nsecond,Volt,Ampere", T),
    "units row and one more": table("Time,U,I\nms,V,A\nclock,raw,raw", T, "{ms:.3f},{v!r},{i!r}"),
    "bracketed units": table("Zeit,A,B\n(ms),(V),(A)\n ", T, "{ms:.3f},{v!r},{i!r}"),
    "units in the preamble": table("Vertical Units,V,A\nLabel,,\nTIME,CH1,CH2", T),
    "units by channel": table("Vertical Units,CH2:A,CH1:V\nSecond,CH1,CH2", T),
    "microseconds": table("t_us,U/V,I/A", T, "{us:.0f},{v!r},{i!r}"),
    "index and time": table("," + HEADER, T, "{k},{t:.6f},{v!r},{i!r}"),
    "time last": table("U (V),I (A),Time (s)", T, "{v!r},{i!r},{t:.6f}"),
    "a time for each channel": table("Time,U (V),Time,I (A)", T, "{t:.6f},{v!r},{t:.6f},{i!r}"),
    "labels": table("Run," + HEADER + ",State", T, "first,{t:.6f},{v!r},{i!r},ok"),
    "index with increment": table(
        "X,CH1,CH2,Start,Increment,\nSequence,V,A,-1e-2,5.0e-04", T, "{k},{v!r},{i!r},"
    ),
    "index with interval": table("Time interval\t :,500.0uS\n\nindex,U(V),I(A)", T, "{k},{v!r},{i!r}"),
    "step in the header": table("U(V),I(A),t0 = -1e-3, tInc = 5e-4,", T, "{v!r},{i!r},,"),
    "rate in the preamble": table("Sample rate: 2 kHz\nU(V),I(A)", T, "{v!r},{i!r}"),
    "trailing table": PLAIN + "x-axis,F1\nHertz,Ampere\n" + "".join(f"{k}.5,0.1\n" for k in range(300)),
    "trailing totals": PLAIN + "Mean,0.5,0.1\n",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_one_capture_however_it_is_spelled(saved, spelling):
    loaded = load(saved(SPELLINGS[spelling]))
    assert (loaded.info.rate, loaded.info.length, loaded.units) == (2000, 100, ["V", "A"])
    assert np.array_equal(loaded.samples, mains(T))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((e, "Größe 上ੁ") for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("cp1252", "Größe"),
        ("cp1251", "Напряжение ф"),
        ("gbk", "母线电压"),
    ],
)
def test_encodings(saved, encoding, name):
    unit = "us" if encoding == "gbk" else "µs"
    loaded = load(saved(table(f"t ({unit}),{name},I", T, "{us:.0f},{v!r},{i!r}"), encoding=encoding))
    assert (loaded.names, loaded.info.rate) == ([name, "I"], 2000)
    assert np.array_equal(loaded.samples, mains(T))
    assert ("not Unicode" in loaded.said) == (not encoding.startswith("utf"))


@pytest.mark.parametrize(
    ("names", "units", "factor"),
    [
        ("Va [kV],Ia [kA]", ["V", "A"], 1e3),
        ("CH1_Voltage(mV),I(mA)", ["V", "A"], 1e-3),
        ("u_mV,Current （mA）", ["V", "A"], 1e-3),
        ("V(a),I(V1)", ["V", "A"], 1),
        ("voltage_V,current_A", ["V", "A"], 1),
        ("Speed (rad/s),Torque [lbft]", ["rad/s", "lbft"], 1),
        ("V(a)*I(R1),Input (left)", ["", ""], 1),
        ("Voltage_A,Channel A", ["", ""], 1),
        ("I_A,I_B", ["", ""], 1),
        ("Voltage (A),Voltage (B)", ["", ""], 1),
        ("V,I", ["", ""], 1),
        ("U (MV),I (MA)", ["MV", "MA"], 1),
    ],
)
def test_units_only_where_stated(saved, names, units, factor):
    loaded = load(saved(table("Time," + names, T)))
    assert (loaded.names, loaded.units) == (names.split(","), units)
    assert np.array_equal(loaded.samples, mains(T) * factor)


def test_names_are_trimmed_unique_and_may_hold_the_separator(saved):
    assert load(saved(table("Time, U ,U", T))).names == ["U", "U #2"]
    assert load(saved(table("time,V(a,b),I(R1)", T))).names == ["V(a,b)", "I(R1)"]


def test_header_of_another_width_names_nothing(saved):
    loaded = load(saved(table("Time,U,extra,I (A)", T)))
    assert (loaded.names, loaded.units) == (["CH1", "CH2"], ["", ""])
    assert "does not match" in loaded.said


@pytest.mark.parametrize("title", ["", "My report,"])
def test_no_header_and_no_time(saved, title):
    path = saved(table(title, T, "{i!r},{v!r}"))
    with pytest.raises(RateNeeded, match="Set rate") as caught:
        open_capture(path).open()
    assert [channel.name for channel in caught.value.channels] == ["CH1", "CH2"]
    assert np.array_equal(load(path, 30000).samples, mains(T)[::-1])


def test_no_header_but_a_time(saved):
    loaded = load(saved(table("", T)))
    assert (loaded.info.rate, len(loaded.names)) == (2000, 2)
    assert "taken as the time" in loaded.said


def test_settings_beside_the_samples(saved):
    settings = [
        "Record Length,100",
        "Sample Interval,5e-4",
        ",",
        "Source,CH2",
        "Vertical Units,A",
        "Probe Atten,10",
    ]
    rows = table("", T, ",,{t:015.12f},{i!r},").splitlines()
    loaded = load(
        saved("".join(f"{left}{row}\n" for left, row in zip(settings + [","] * 94, rows, strict=True)))
    )
    assert (loaded.names, loaded.units, loaded.info.rate) == (["CH2"], ["A"], 2000)
    assert np.array_equal(loaded.samples, mains(T)[1:])


@pytest.mark.parametrize("row", [0, 3, 50])
@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "-∞", "inf", "9.9e37", "1.2.3", "about 5"])
def test_cell_with_no_value_is_nan(saved, row, cell):
    expected = mains(T)
    expected[0, row] = np.nan
    loaded = load(saved(with_line(row + 1, f"{T[row]},{cell},{float(expected[1, row])!r}")))
    assert np.array_equal(loaded.samples, expected, equal_nan=True)
    assert loaded.names == ["U (V)", "I (A)"]
    assert ("not a number" in loaded.said) == (cell in ("1.2.3", "about 5"))


@pytest.mark.parametrize("row", ["0.025,7", "0.025,1,5,7", "oops 0.025,1,5", ",1,5"])
def test_faulty_row_is_a_gap(saved, row):
    loaded = load(saved(with_line(51, row)))
    whole = np.isfinite(loaded.samples).any(axis=0)
    assert np.array_equal(loaded.indices[whole], np.delete(np.arange(100), 50))
    assert loaded.said


def test_empty_row_without_a_time_column_is_a_gap(saved):
    loaded = load(saved(with_line(51, ",", table("U,I", T, "{v!r},{i!r}")) + ",\n,\n"), 2000)
    assert np.array_equal(np.flatnonzero(np.isnan(loaded.samples[0])), [50])
    assert loaded.info.length == 100


@pytest.mark.parametrize("cut", [2, 4, 9, 14])
def test_last_row_cut_off(saved, cut):
    loaded = load(saved(table(HEADER, T, "{t:.6f},{v:.4e},{i:.4e}")[:-cut]))
    assert (loaded.info.length, "cut off" in loaded.said) == (99, True)


@pytest.mark.parametrize(
    ("text", "first", "word"),
    [
        ("U\n" + "12,5\n-3,25\n" * 20, [12.5], "decimal comma"),
        ("12,5\n-3,05\n" * 20, [12.5], "decimal comma"),
        ("12,5\n-3,25\n" * 20, [12, 5], "two whole numbers"),
        ("U;I\n" + "1,234;2,500\n-1,234;1,000\n" * 20, [1.234, 2.5], "thousands"),
        ("U;I\n" + "1.234,5;2,5\n-1.234,5;1,0\n" * 20, [1234.5, 2.5], ""),
        ("U,I\n" + "(1.5),2.5-\n1.5,2.5\n" * 20, [-1.5, -2.5], ""),
    ],
)
def test_ambiguous_numbers_are_never_read_in_silence(saved, text, first, word):
    loaded = load(saved(text), 1000)
    assert list(loaded.samples[:, 0]) == first
    assert word in loaded.said


def test_column_of_words_is_named(saved):
    assert "'State'" in load(saved(table("Time,State,I", T, "{t:.6f},on {k},{i!r}"))).said


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER + "\n", "no table"),
        ("Dear colleague,\nthe 3 captures follow on the 2nd.\n", "no table"),
        (bytes(range(256)) * 9, "not text"),
        (b"\x89PNG\r\n", "picture"),
        (b"PK\x03\x04", "spreadsheet"),
        ("1.5," * 100_000, "longer than the limit"),
        (("1.5," * 600 + "\n") * 5, "limit is 512"),
        (table("Frequency (Hz),U,I", T), "spectrum"),
        (table("Time,U_rms,I_rms", np.arange(50.0)), "not a waveform"),
        (table("Time", T, "{t}"), "no samples"),
    ],
    ids=range(11),
)
def test_refusals(saved, content, cause):
    message = refusal(saved(content))
    assert message.startswith("capture.csv: ")
    assert cause in message
