"""One known load, written in many ways. Each file gives its P or a question, never another number."""

import random
import re
from datetime import UTC, datetime

import numpy as np
import pytest

from acquisition.files import RateNeeded, open_capture
from app import analyze
from app.errors import USER_ERRORS
from app.setup import FileSource
from app.setup.channels.listing import ChoiceNeeded
from app.setup.preview import preview

RATE = 2000
T = np.arange(600) / RATE
CURRENTS, LAGS = (5.0, 3.0, 7.0), (0.5, 0.2, 0.9)
POWERS = [230 * rms * np.cos(lag) for rms, lag in zip(CURRENTS, LAGS, strict=True)]


def wave(rms, line=0, lag=0.0, t=T):
    return np.sqrt(2) * rms * np.sin(2 * np.pi * (50 * t - line / 3) + 0.3 - lag)


VOLTS = [wave(230, k) for k in range(3)]
AMPS = [wave(CURRENTS[k], k, LAGS[k]) for k in range(3)]
V, I = VOLTS[0], AMPS[0]
THREE_WIRE_AMPS = [AMPS[0], -AMPS[0] - AMPS[2], AMPS[2]]
THREE_WIRE_POWER = sum(np.mean(v * i) for v, i in zip(VOLTS, THREE_WIRE_AMPS, strict=True))


def table(folder, columns, above="", separator=",", comma=False):
    """`columns` are pairs of a name and values."""
    cells = [[x if isinstance(x, str) else f"{x:.10g}" for x in values] for _, values in columns]
    rows = [separator.join(row) for row in zip(*cells, strict=True)]
    rows = [row.replace(".", ",") for row in rows] if comma else rows
    header = [separator.join(name for name, _ in columns)] * any(name for name, _ in columns)
    path = folder / "capture.csv"
    path.write_text(above + "\n".join(header + rows) + "\n", encoding="utf-8")
    return path


def comtrade(folder, channels, mains="50"):
    """`channels` hold a name, a phase field, a unit and values."""
    lines = ["Test,1,1999", f"{len(channels)},{len(channels)}A,0D"]
    gains = [np.abs(values).max() / 90000 for *_, values in channels]
    for k, (name, phase, unit, _) in enumerate(channels):
        lines.append(f"{k + 1},{name},{phase},,{unit},{gains[k]:.12e},0,0,-99998,99998,1,1,P")
    lines += [mains, "1", f"{RATE},{len(T)}", *["05/03/2024,10:00:00.000000"] * 2, "ASCII", "1"]
    (folder / "record.cfg").write_text("\n".join(lines) + "\n", encoding="utf-8")
    counts = [np.rint(values / gain) for (*_, values), gain in zip(channels, gains, strict=True)]
    np.savetxt(folder / "record.dat", np.array([np.arange(len(T)) + 1, T * 1e6, *counts]).T, "%d", ",")
    return folder / "record.cfg"


def power(path, **options):
    row = next(iter(analyze(path, **options)))
    assert row["f"] == pytest.approx(50, rel=1e-4)
    return row["total.P"] if "total.P" in row else row["P"]


def told(path, caplog, **options):
    with caplog.at_level("INFO"):
        list(analyze(path, **options))
    return caplog.text


ALPHABETS = [
    "1 2 3",
    "L1 L2 L3",
    "a b c",
    "A B C",
    "r s t",
    "R S T",
    "u v w",
    "U V W",
    "R Y B",
    "red yellow blue",
]
SPELLINGS = {
    "V": [
        ("V", 1),
        ("v", 1),
        ("kV", 1e3),
        ("KV", 1e3),
        ("mV", 1e-3),
        ("Volts", 1),
        ("V AC", 1),
        ("кВ", 1e3),
        ("kilovolts", 1e3),
        ("", 1),
    ],
    "A": [
        ("A", 1),
        ("mA", 1e-3),
        ("ma", 1e-3),
        ("MA", 1e-3),
        ("kA", 1e3),
        ("Amps", 1),
        ("mA DC", 1e-3),
        ("мА", 1e-3),
        ("10A", 10),
        ("", 1),
    ],
}
STEMS = [
    ("V", "I"),
    ("U", "I"),
    ("u", "i"),
    ("Voltage", "Current"),
    ("Spannung", "Strom"),
    ("Bus V", "Line I"),
]
FORMS = [
    "{name} ({unit})",
    "{name}[{unit}]",
    "{name}({unit})",
    "{name}_{unit}",
    "{name} / {unit}",
    "[{unit}] {name}",
    "{name} in {unit}",
]


def random_capture(rng, folder):
    """The path, its true P, and a description."""
    letters, stems, form = rng.choice(ALPHABETS).split(), rng.choice(STEMS), rng.choice(FORMS)
    is_wordy = len(stems[0]) > 5 or len(letters[0]) > 2
    glue = rng.choice([" ", "_"] + [""] * (not is_wordy))
    joint = rng.choice(["-", "_"] + [""] * (len(letters[0]) < 3))
    layout = rng.choice(["one", "four wires", "lines", "two wattmeters"])
    if layout == "one":
        mark = rng.choice(["", letters[0], letters[1]])
        volts, amps, truth = [(mark, V)], [(mark, I)], POWERS[0]
    elif layout == "four wires":
        volts, amps, truth = (
            list(zip(letters, VOLTS, strict=True)),
            list(zip(letters, AMPS, strict=True)),
            sum(POWERS),
        )
        volts += [("N", wave(0.5))] * rng.randrange(2)
        amps += [("N", -sum(AMPS))] * rng.randrange(2)
    else:
        pairs = (
            [(0, 1), (1, 2), (2, 0)]
            if layout == "lines"
            else rng.choice([[(0, 1), (2, 1)], [(1, 0), (2, 1)], [(0, 2), (1, 2)]])
        )
        volts = [(letters[a] + joint + letters[b], VOLTS[a] - VOLTS[b]) for a, b in pairs]
        lines = (0, 1, 2) if layout == "lines" else rng.choice([(0, 2), (0, 1), (1, 2)])
        amps, truth = [(letters[k], THREE_WIRE_AMPS[k]) for k in lines], THREE_WIRE_POWER

    place = rng.choice(["name", "name", "name", "row", "cells", "comtrade"])
    channels = []
    for stem, kind, signals in zip(stems, "VA", (volts, amps), strict=True):
        unit, factor = rng.choice(SPELLINGS[kind])
        if unit == "10A" and (place == "cells" or (place == "name" and form == "{name}_{unit}")):
            unit, factor = "A", 1  # I_10A is a name like any other
        channels += [(stem + glue * bool(mark) + mark, unit, values / factor) for mark, values in signals]
    rng.shuffle(channels)
    if place == "comtrade":
        return comtrade(folder, [(name, "", unit, x) for name, unit, x in channels]), truth
    channels.insert(0, rng.choice([("Time", "s", T), ("t", "ms", T * 1e3), ("Zeit", "us", T * 1e6 + 1234)]))
    separator = rng.choice(",;\t")
    style = {"separator": separator, "comma": separator != "," and rng.random() < 0.5}
    if place == "row":
        names = separator.join(name for name, _, _ in channels) + "\n"
        return table(folder, [(unit, x) for _, unit, x in channels], names, **style), truth
    if place == "cells":
        return table(
            folder, [(name, [f"{x:.10g} {unit}" for x in xs]) for name, unit, xs in channels], **style
        ), truth
    named = [(form.format(name=name, unit=unit) if unit else name, x) for name, unit, x in channels]
    return table(folder, named, **style), truth


def sweep(folder, seeds):
    """The wrong answers, and the questions."""
    wrong, asked = [], []
    for seed in seeds:
        path, truth = random_capture(random.Random(seed), folder)
        start = seed, path.read_text(encoding="utf-8")[:330]
        try:
            row = next(iter(analyze(path)))
        except USER_ERRORS as error:
            (asked if isinstance(error, ChoiceNeeded | RateNeeded) else wrong).append((*start, str(error)))
            continue
        found = row.get("total.P", row.get("P"))
        if found != pytest.approx(truth, rel=1e-4):
            wrong.append((*start, found, truth))
    return wrong, asked


def test_any_way_of_writing_a_load_gives_its_power_or_a_question(tmp_path):
    wrong, asked = sweep(tmp_path, range(250))
    assert not wrong
    assert len(asked) < 50  # one spelling in ten, 10A, is meant to be asked about


def test_a_voltage_named_us_is_no_time(tmp_path):
    path = table(tmp_path, [("Time (s)", T), ("us", V), ("Ur", VOLTS[1]), ("Ir", I)])
    assert power(path, voltage=("us",), current=("Ir",)) == pytest.approx(POWERS[0])


@pytest.mark.parametrize("names", [("V", "I"), ("", ""), ("x", "y")])
def test_a_fast_sine_that_rises_through_its_first_block_is_no_time(tmp_path, names):
    t = np.arange(250_000) / 1e7 - 0.005
    np.save(tmp_path / "fast.npy", np.array([wave(230, t=t), wave(5, t=t)]))
    text = table(tmp_path, list(zip(names, (wave(230, t=t), wave(5, t=t)), strict=True)))
    for path in (text, tmp_path / "fast.npy"):
        with open_capture(path, rate=1e7) as capture:
            assert len(capture.info.channels) == 2


def test_a_time_column_that_is_repeated_for_each_channel_is_no_channel(tmp_path):
    path = table(tmp_path, [("", T), ("", V), ("", T), ("", I)], separator=" ")
    assert power(path, voltage=(1,), current=(2,)) == pytest.approx(POWERS[0])


LONG = np.arange(2500) / 1000 + 0.7
CLOCK = [f"2024-03-05 14:07:{int(t):02d}" for t in LONG]
MILLISECONDS = np.rint(LONG * 1000) % 1000


@pytest.mark.parametrize(
    "times",
    [
        [("Clock", CLOCK), ("Time (s)", LONG)],
        [("Captured", CLOCK[:1] * len(LONG)), ("Time (s)", LONG - 0.7)],
        [("Clock", CLOCK), ("Run (ms)", LONG * 1000)],
        [("Time", CLOCK), ("ms", MILLISECONDS)],
        [("Time", CLOCK), ("Microseconds", MILLISECONDS * 1000)],
        [("Timestamp", np.floor(LONG) + 1.7e9), ("Millis", MILLISECONDS)],
        [("Time (s)", np.floor(LONG)), ("t (ms)", LONG * 1000)],
    ],
)
def test_the_finest_time_wins_and_a_clock_combines_with_its_milliseconds(tmp_path, times):
    path = table(tmp_path, [*times, ("U (V)", wave(230, t=LONG)), ("I (A)", wave(5, 0, 0.5, t=LONG))])
    with open_capture(path) as capture:
        assert (capture.info.rate, capture.info.length) == (pytest.approx(1000, rel=1e-6), len(LONG))
        assert len(capture.info.channels) == 2
        if times[1][0] == "ms":
            assert capture.info.start_time == datetime(2024, 3, 5, 14, 7, 0, 700000)
    assert power(path) == pytest.approx(POWERS[0], rel=1e-5)


@pytest.mark.parametrize(
    "line",
    [
        "Sample Rate,2,kHz",
        "Sample rate [kS/s]: 2",
        "sample_rate_khz=2",
        "Sample Interval,500,us",
        "Sample Rate,2000,Points,600",
        "Sampling rate: 2000 samples per second",
    ],
)
def test_a_rate_keeps_its_unit(tmp_path, line):
    assert power(table(tmp_path, [("U (V)", V), ("I (A)", I)], line + "\n")) == pytest.approx(POWERS[0])


@pytest.mark.parametrize("first", ["1970-01-01 00:00:00.000", "2024-13-45 10:00:00.000", 0.0])
def test_a_stray_first_stamp_spoils_neither_the_unit_nor_the_start(tmp_path, first):
    start = datetime(2024, 3, 5, 10, tzinfo=UTC)
    times = [f"2024-03-05 10:00:{t:07.4f}" for t in T] if first else list((start.timestamp() + T) * 1e3)
    cells = [time if isinstance(time, str) else f"{time:.1f}" for time in (first, *times[1:])]
    with open_capture(table(tmp_path, [("Time", cells), ("U (V)", V), ("I (A)", I)])) as capture:
        assert capture.info.rate == pytest.approx(RATE, rel=1e-5)
        assert abs((capture.info.start_time.replace(tzinfo=UTC) - start).total_seconds()) < 0.001


def test_a_stated_rate_tells_the_unit_of_a_bare_time(tmp_path):
    path = table(tmp_path, [("time", T * 1e3), ("U (V)", V), ("I (A)", I)], "Sample Rate,2,kHz\n")
    assert power(path) == pytest.approx(POWERS[0])


@pytest.mark.parametrize(
    ("name", "factor", "unit"), [("time", 1e3, "milli"), ("time", 1e6, "micro"), ("Time (s)", 1e3, "milli")]
)
def test_a_rate_that_makes_no_sense_is_asked_about(tmp_path, name, factor, unit):
    path = table(tmp_path, [(name, T * factor), ("U (V)", V), ("I (A)", I)])
    with pytest.raises(RateNeeded, match=f"in {unit}seconds, it has about 5[01] Hz at 2000 S/s"):
        power(path)
    assert power(path, rate=2000) == pytest.approx(POWERS[0])


@pytest.mark.parametrize("factor", [1e3, 1e6])
def test_the_rate_that_is_suggested_settles_uneven_times_too(tmp_path, factor):
    t = np.cumsum(np.random.default_rng(2).uniform(1e-4, 3e-4, 2000))
    path = table(tmp_path, [("time", t * factor), ("U (V)", wave(230, t=t)), ("I (A)", wave(5, 0, 0.5, t=t))])
    with pytest.raises(RateNeeded) as question:
        power(path)
    suggested = float(re.search(r"Hz at (\S+) S/s", str(question.value))[1])
    assert power(path, rate=suggested) == pytest.approx(POWERS[0], rel=1e-3)
    assert preview(FileSource(paths=(str(path),))).own_rate is None


@pytest.mark.parametrize("name", ["time", "Time (s)"])
def test_a_slow_log_of_dc_is_not_asked_about(tmp_path, name):
    noise = np.random.default_rng(1).normal(size=(2, len(T)))
    cycling = np.sign(I) if "(" in name else 0
    path = table(
        tmp_path,
        [(name, np.arange(len(T))), ("U (V)", 12 + 0.01 * noise[0]), ("I (A)", 2 + cycling + noise[1] / 5)],
    )
    with open_capture(path) as capture:
        assert capture.info.rate == 1


def test_the_phase_field_outranks_names_and_order(tmp_path, caplog):
    volts = [
        (name, phase, "V", x) for name, phase, x in zip(("north", "east", "west"), "RYB", VOLTS, strict=True)
    ]
    amps = [("Ia", "B", "A", AMPS[2]), ("Ib", "R", "A", AMPS[0]), ("Ic", "Y", "A", AMPS[1])]
    path = comtrade(tmp_path, volts[::-1] + amps, mains="")
    assert power(path) == pytest.approx(sum(POWERS), rel=1e-4)
    assert "other phases than the names" in told(path, caplog)


def test_a_phase_field_of_one_line_does_not_undo_a_line_voltage(tmp_path, caplog):
    volts = [
        (f"U{a}{b}", a, "V", VOLTS[k] - VOLTS[(k + 1) % 3]) for k, (a, b) in enumerate(("ab", "bc", "ca"))
    ]
    amps = [(f"I{a}", a, "A", x) for a, x in zip("abc", THREE_WIRE_AMPS, strict=True)]
    path = comtrade(tmp_path, [*volts, ("Uo", "N", "V", wave(0.4)), *amps])
    assert power(path) == pytest.approx(THREE_WIRE_POWER, rel=1e-4)
    assert "Not metered: Uo." in told(path, caplog) and "other phases" not in caplog.text


@pytest.mark.parametrize(
    ("names", "voltages", "reason"),
    [
        ("V(n001) V(n002) V(n003)", [V, 0.9 * V, wave(200, lag=0.5)], "not 120° apart"),
        ("V(in) V(mid) V(out)", [V, VOLTS[1], 0.01 * VOLTS[2]], "different size"),
        ("V1 V2 V3", [V, 0.99 * V, 0.98 * V], "in phase"),
        ("V(n001) V(n002) V(n003)", VOLTS, None),
        ("Va Vb Vc", [V, VOLTS[1], 0.01 * V], None),
        ("Va Vb Vc", [V, -VOLTS[1], VOLTS[2]], None),
        ("V0 V1 V2", VOLTS, None),
    ],
)
def test_three_voltages_are_held_against_their_samples(tmp_path, names, voltages, reason):
    columns = [
        ("Time (s)", T),
        *zip(names.split(), voltages, strict=True),
        *zip(("I1", "I2", "I3"), AMPS, strict=True),
    ]
    path = table(tmp_path, columns)
    truth = sum(np.mean(v * i) for v, i in zip(voltages, AMPS, strict=True))
    if reason:
        with pytest.raises(ChoiceNeeded, match=reason):
            power(path)
    assert power(path, **({"voltage": (1, 2, 3)} if reason else {})) == pytest.approx(truth)


@pytest.mark.parametrize("name", ["I[10A]", "Current (pu)", "Clamp [counts]", "Current (LSB)", "I (x10 A)"])
def test_a_current_in_an_unclear_unit_is_asked_about(tmp_path, name):
    path = table(tmp_path, [("Time (s)", T), (name, I / 10), ("U[V]", V)])
    with pytest.raises(ChoiceNeeded, match="current"):
        power(path)
    assert power(path, current=(1,), current_scale=10) == pytest.approx(POWERS[0])
    assert power(path, current=()) is None


@pytest.mark.parametrize(
    ("name", "values"), [("Force [Newtons]", T**2), ("Acceleration (g)", I), ("T (°C)", 20 + T)]
)
def test_another_quantity_beside_a_voltage_is_named_and_not_asked_about(tmp_path, caplog, name, values):
    assert f"Not metered: {name}" in told(
        table(tmp_path, [("Time (s)", T), ("U[V]", V), (name, values)]), caplog
    )


def test_a_current_whose_cells_cannot_be_read_is_not_passed_over(tmp_path):
    path = table(tmp_path, [("Time (s)", T), ("U[V]", V), ("Current", [f"I={x:.3f}" for x in I])])
    with pytest.raises(USER_ERRORS, match="no values in Current"):
        power(path)


def test_capital_m_is_milli_only_where_mega_is_absurd(tmp_path):
    path = table(tmp_path, [("TIME (S)", T), ("U (MV)", V * 1e3), ("I (MA)", I * 1e3)])
    assert power(path) == pytest.approx(POWERS[0])
    assert power(path, voltage_scale=1e-3, current_scale=1e-3) == pytest.approx(POWERS[0])
    with pytest.raises(ChoiceNeeded, match="unclear unit"):
        power(table(tmp_path, [("TIME (S)", T), ("U (MV)", V / 1e3), ("I (A)", I)]))


def test_units_in_cells_may_change_their_prefix_or_stand_in_a_column(tmp_path):
    amps = [f"{x:.9g}A" if abs(x) > 1 else f"{x * 1e3:.9g} mA" for x in I]
    columns = [("Time (s)", T), ("U", V / 1e3), ("Unit", ["kV"] * len(T)), ("I (mA)", amps)]
    assert power(table(tmp_path, columns)) == pytest.approx(POWERS[0])
