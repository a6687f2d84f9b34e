from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

from tests.acquisition.files.samples import cff, comtrade, load, mains, refusal

COUNTS = np.random.default_rng(0).integers(-3000, 3000, (2, 200))
COUNTS[:, 5] = -1


def values(counts, ratio=100):
    return np.array([(0.01 * counts[0] + 1) * 1000 * ratio, 0.5 * counts[1]])


@pytest.fixture
def record(saved):
    def save(config, data):
        saved(data, "fault.dat")
        return saved(config, "fault.cfg")

    return save


@pytest.mark.parametrize(
    ("year", "encoding"),
    [(year, e) for year in (1991, 1999, 2013) for e in ("ASCII", "BINARY")]
    + [(2013, "BINARY32"), (2013, "FLOAT32")],
)
def test_revisions_and_encodings(record, saved, year, encoding):
    config, data = comtrade(COUNTS, encoding, year=year)
    path = record(config, data)
    zone = timezone(-timedelta(hours=5.5)) if year == 2013 else None
    halves = [path, path.with_suffix(".dat")]
    for paths in (*halves, halves, saved(cff(config, data, encoding), "fault.cff")):
        loaded = load(paths)
        assert (loaded.names, loaded.units, loaded.info.rate) == (["Va", "Ia"], ["V", "A"], 1000)
        assert loaded.samples == pytest.approx(values(COUNTS, 1 if year == 1991 else 100), rel=1e-12)
        assert [c.skew for c in loaded.info.channels] == pytest.approx([0, 12.5e-6], rel=1e-15)
        assert loaded.info.start_time == datetime(2021, 3, 2, 4, 5, 6, 250000, zone)


@pytest.mark.parametrize(
    ("year", "encoding", "code"),
    [
        (1991, "ASCII", 999999),
        (1999, "ASCII", 99999),
        (2013, "ASCII", ""),
        (1999, "BINARY", -(2**15)),
        (2013, "BINARY32", -(2**31)),
        (2013, "FLOAT32", np.nan),
    ],
)
def test_missing_values_are_nan(record, year, encoding, code):
    counts = COUNTS.astype(object)
    counts[1, 7] = code
    assert np.argwhere(np.isnan(load(record(*comtrade(counts, encoding, year=year))).samples)).tolist() == [
        [1, 7]
    ]


def test_rate_from_time_stamps_and_their_multiplier(record):
    kept = np.r_[0:120, 130:210]
    loaded = load(record(*comtrade(COUNTS, rates=[(0, None)], stamps=np.rint(kept / 1920 * 1e6 / 2))))
    assert (loaded.info.rate, list(loaded.indices)) == (1920, list(kept))


def test_lost_rows_are_gaps_but_useless_numbers_are_ignored(record):
    kept = np.r_[0:120, 130:210]
    assert list(load(record(*comtrade(COUNTS, "ASCII", numbers=kept + 1))).indices) == list(kept)
    loaded = load(record(*comtrade(COUNTS, numbers=np.arange(200) % 128)))
    assert (list(loaded.indices), "do not count up" in loaded.said) == (list(range(200)), True)


def test_several_rates(record):
    steps = np.r_[0, [1 / 4000] * 399, [1 / 1000] * 200, [1 / 50] * 5, [1 / 4000] * 100]
    rates = [(4000, 400), (1000, 600), (50, 605), (4000, 705)]
    loaded = load(record(*comtrade(mains(np.cumsum(steps)), "FLOAT32", rates, 2013)))
    assert loaded.info.rate == 4000
    assert np.array_equal(loaded.indices, np.r_[0:400, 403:1200, 1600:1700])
    # A quintic spline through 20 points a cycle is good to about (2π/20)⁶ / 50 at its ends.
    assert loaded.samples[1] == pytest.approx(0.5 * mains(loaded.indices / 4000)[1], abs=1.25 * 2e-5)
    assert "interpolated" in loaded.said
    assert "too slow" in loaded.said


def sampled_at(rates, size, wave=mains):
    """A record with `size` rows at each rate, and its last row's time."""
    times = np.r_[0, np.cumsum(np.repeat(1 / np.array(rates), size)[1:])]
    entries = [(rate, size * (k + 1)) for k, rate in enumerate(rates)]
    return comtrade(wave(times), "FLOAT32", entries, 2013), times[-1]


@pytest.mark.parametrize(
    "rates",
    [[2400, 2400.15, 2400.3] * 3, np.round(2400 + 40 * np.sin(np.arange(800) / 9), 2).tolist(), [2400, 2280]],
    ids=["few", "hundreds", "five per cent"],
)
def test_small_changes_of_rate_are_no_gaps(record, rates):
    files, duration = sampled_at(rates, 48)
    loaded = load(record(*files))
    assert loaded.info.rate == max(rates)
    assert np.array_equal(loaded.indices, np.arange(int(duration * max(rates)) + 1))
    assert loaded.samples[1] == pytest.approx(0.5 * mains(loaded.indices / max(rates))[1], abs=1e-6)
    assert (loaded.said.count("interpolated"), "gap" in loaded.said) == (1, False)


def test_tracking_at_few_samples_a_cycle_keeps_the_harmonics(record):
    files, _ = sampled_at([800, 799, 798] * 40, 16, lambda times: mains(5 * times))
    fifth = load(record(*files)).samples[1, :1600]
    assert np.sqrt(np.mean(fifth**2)) == pytest.approx(1.25 / np.sqrt(2), rel=1e-3)


def test_small_changes_among_large_ones(record):
    files, _ = sampled_at([4000, 3999, 4000, 1000, 1001, 1000, 2000, 50, 51, 25, 4000], 100)
    loaded = load(record(*files))
    runs = np.split(np.arange(len(loaded.indices)), np.flatnonzero(np.diff(loaded.indices) > 1) + 1)
    second = 199 / 4000 + 100 / 3999 + 1 / 1000
    assert (len(runs), loaded.indices[runs[1][0]]) == (4, round(second * 4000))
    for run, start in zip(runs[:2], [0, second], strict=True):
        expected = 0.5 * mains(start + np.arange(len(run)) / 4000)[1]
        assert loaded.samples[1, run] == pytest.approx(expected, abs=1e-5)
    assert [loaded.said.count(words) for words in ("slightly", "was sampled at", "too slow")] == [1, 1, 1]


def test_one_large_change_is_not_called_slight(record):
    assert "slightly" not in load(record(*sampled_at([4000, 4000, 2000], 100)[0])).said


def test_cut_off_data_is_read_as_far_as_it_goes(record):
    config, data = comtrade(COUNTS)
    loaded = load(record(config, data[:1000]))
    assert (loaded.info.length, "62 of 200" in loaded.said) == (62, True)


def test_impossible_date_and_capital_endings(saved):
    config, data = comtrade(COUNTS)
    saved(config.replace("02/03", "09/44"), "FAULT.CFG")
    loaded = load(saved(data, "FAULT.DAT"))
    assert (loaded.info.start_time, "09/44" in loaded.said) == (None, True)


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("19,2A,17D", "1000017,1000000A,17D", "limit is 512"),
        ("19,2A,17D", "20,2A,17D", "numbers of channels"),
        ("0.01,1", "0,01,1", "analog channel"),
        ("0.5,0", "half,0", "analog channel"),
        ("BINARY", "BINARY32", "does not fit"),
        ("BINARY\r\n2\r\n", "", "ends before"),
    ],
)
def test_faulty_configuration(record, right, wrong, cause):
    config, data = comtrade(COUNTS)
    assert cause in refusal(record(config.replace(right, wrong), data))


def test_missing_half(saved):
    assert "needs alone.dat" in refusal(saved(comtrade(COUNTS)[0], "alone.cfg"))
