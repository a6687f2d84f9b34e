import os
import re
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from meter import quantities
from tests.files import RATE, TRUE, load_samples, read_rows, write_table


@pytest.fixture
def capture(tmp_path):
    return write_table(tmp_path / "load.csv")


def test_records_are_flat_and_at_full_precision(analyze, capture):
    records, told = analyze(capture)
    assert list(records[0]) == ["t", "duration", "cycles", "flags", *quantities()]
    assert [record["budeanu.Q"] for record in records] == approx([TRUE["budeanu.Q"]] * 5, rel=1e-10)
    assert "voltage: Voltage (V); current: Current (A)" in told
    assert analyze(capture, "--voltage", "voltage", "--current", 2)[0] == records


def test_the_table_ends_with_mean_minimum_and_maximum(nonsine, capture):
    shown = nonsine("analyze", capture).stdout
    assert re.search(r"mean +min\w* +max", shown)
    assert all(words in shown for words in ("Budeanu", "IEEE 1459", f"{TRUE['budeanu.D']:.1f}"))


def test_a_log_with_chosen_quantities_and_the_harmonics(nonsine, capture):
    nonsine("analyze", capture, "-o", "log.csv", "--quantities", "P,fryze", "--harmonics", "orders.csv")
    assert list(read_rows(Path("log.csv"))[0])[4:] == ["P", "fryze.Q", "fryze.I_a", "fryze.I_r"]
    orders = read_rows(Path("orders.csv"))
    assert len(orders) == 5 * 51
    assert (float(orders[3]["I"]), orders[3]["direction"], orders[9]["present"]) == (approx(4), "-1", "0")


def test_no_value_is_empty_in_csv(nonsine, tmp_path):
    write_table(tmp_path / "idle.csv", load_samples() * [[1], [0]])
    assert "Warning" not in nonsine("analyze", "idle.csv", "-o", "log.csv").stderr
    assert {row["PF"] for row in read_rows(Path("log.csv"))} == {""}


def test_an_empty_channel_is_named(nonsine, tmp_path):
    write_table(tmp_path / "hole.csv", load_samples() * [[1], [np.nan]])
    assert "no values in Current" in nonsine("analyze", "hole.csv", status=2).stderr


@pytest.mark.parametrize("transposed", [False, True])
def test_an_array_needs_its_rate_and_scales(nonsine, analyze, transposed):
    samples = load_samples() / [[400], [-100]]
    np.save("raw.npy", samples.T if transposed else samples)
    assert "--rate" in nonsine("analyze", "raw.npy", status=2).stderr
    assert "1: CH1, 2: CH2" in nonsine("analyze", "raw.npy", "--rate", RATE, status=2).stderr
    records, told = analyze("raw.npy", "--rate", RATE, "--voltage-scale", 400, "--current-scale", 100)
    assert records[0]["P"] == approx(-TRUE["P"])
    assert "may be reversed" in told


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("analyze missing.csv", "no such file"),
        ("analyze empty.csv", "empty"),
        ("analyze load.csv --voltage 7", "no channel 7"),
        ("analyze load.csv --cycles 0", "cycles must be"),
        ("analyze load.csv --wiring 3p4w", "takes 3 voltage"),
        ("analyze load.csv --quantities Q", "no quantity 'Q'"),
        ("analyze load.csv -o empty.csv", "exists"),
        ("analyze load.csv -o load.csv --overwrite", "already an input"),
        ("analyze load.csv --voltage-scale 1e300", "scale must be"),
        ("analyze load.cfg -o load.dat --overwrite", "already an input"),
        ("report load.csv -o nowhere/report.html", "no folder"),
        ("simulate dimer -o a.csv", "Did you mean dimmer"),
        ("measure", "Name a source"),
        ("panel --preset nothing", "no preset"),
    ],
)
def test_bad_input_gets_its_cause_and_harms_nothing(nonsine, capture, arguments, told):
    Path("empty.csv").touch()
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = nonsine(*arguments.split(), status=2)
    assert told in result.stderr
    assert not result.stdout and len(result.stderr.splitlines()) <= 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("suffix", ["csv", "tdms"])
def test_a_simulated_capture_reads_back(nonsine, analyze, suffix):
    nonsine("simulate", "3p-one-resistor", "--seconds", 0.5, "--output", f"a.{suffix}")
    assert re.search(r"Rate: +20000 S/s\nDuration: +0.5 s", nonsine("info", f"a.{suffix}").stdout)
    assert analyze(f"a.{suffix}")[0][0]["total.fbd.PF"] == approx(0.5**0.5)


def test_a_batch_outlives_a_bad_file_and_names_stay_text(nonsine, tmp_path):
    write_table(tmp_path / "=cmd.csv", names=("@cmd [V]", "+x [A]"))
    (tmp_path / "broken.csv").write_text("no numbers here")
    assert "broken.csv" in nonsine("batch", ".", "-o", "summary.csv", "--quantities", "P").stderr
    good, bad = read_rows(Path("summary.csv"))
    assert (good["file"], float(good["P"])) == ("'=cmd.csv", approx(TRUE["P"]))
    assert bad["error"] and not bad["P"]
    assert f"{TRUE['P']:.1f} W" in nonsine("batch", ".").stdout


def test_a_report_stands_alone_and_names_stay_text(nonsine, tmp_path):
    write_table(tmp_path / "load.csv", names=("<script>x</script> [V]", "<img src=x> [A]"))
    nonsine("report", "load.csv", "--output", "report.html")
    page, tags = Path("report.html").read_text(encoding="utf-8"), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.extend([tag, *dict(attributes)])
    parser.feed(page)
    assert not {"script", "img", "link", "src", "href"} & set(tags)
    assert tags.count("svg") == 8
    assert all(
        words in page
        for words in (f"{TRUE['czarnecki.D_s']:.1f} var", "all locked", "[meter]", "&lt;script&gt;")
    )


def test_options_adjust_a_recordings_setup_and_a_setup_replaces_it(nonsine, analyze, capture):
    Path("plain.toml").write_text('version = 1\n[source]\nkind = "file"\npaths = ["load.csv"]\n')
    nonsine("measure", "--setup", "plain.toml", "--cycles", 5, "--current-scale", 10, "--record", "run.tdms")
    for options, cycles, scale in (
        ((), 5, 10),
        (("--cycles", 10), 10, 10),
        (("--setup", "plain.toml"), 10, 1),
    ):
        (first, *_), told = analyze("run.tdms", *options)
        assert (first["cycles"], first["P"]) == (cycles, approx(scale * TRUE["P"]))
        assert ("replaces the recording's own" in told) == (scale == 1)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere every name is Unicode")
def test_a_batch_takes_a_name_that_is_not_unicode(nonsine):
    write_table(Path(os.fsdecode(b"bad\xff.csv")))
    nonsine("batch", ".", "-o", "summary.csv")
    assert read_rows(Path("summary.csv"))[0]["file"] == "bad?.csv"


def test_measure_logs_and_records_the_same_readings(nonsine, analyze):
    nonsine("measure", "--preset", "demo", "--seconds", 0.7, "--log", "log.csv", "--record", "run.tdms")
    logged = [float(row["P"]) for row in read_rows(Path("log.csv"))]
    assert len(logged) == 4
    assert [record["P"] for record in analyze("run.tdms")[0]] == logged


@pytest.mark.parametrize(
    ("command", "listed"), [("devices", "Simulator"), ("presets", "magnago-6"), ("quantities", "total.cpt.Q")]
)
def test_listings(nonsine, command, listed):
    assert listed in nonsine(command).stdout


@pytest.mark.parametrize(("scale", "row"), [(1, r"P +11355\.4 .* W"), (1e-9, r"P +11\.3554 .* µW")])
def test_a_total_alone_is_shown_in_the_range_of_its_phases(nonsine, scale, row):
    nonsine("simulate", "3p-six-pulse", "--seconds", 0.3, "--output", "drive.csv")
    shown = nonsine("analyze", "drive.csv", "--quantities", "total.P", "--current-scale", scale).stdout
    assert re.search(row, shown)


def test_limits_with_no_standard_say_only_that(nonsine, capture):
    assert nonsine("limits", capture, status=2).stderr.startswith("Error: No standard is chosen.")
