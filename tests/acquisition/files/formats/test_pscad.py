import numpy as np
import pytest

from acquisition.files.formats.registry import main_file, names_taken
from tests.acquisition.files.samples import comtrade, load, mains, pscad, refusal

T = np.arange(200) / 1000
V, I = mains(T)
TRACES = [("Va", "Main", "kV", V / 1000), *((f"P{k}", "Main", "MW", k + T) for k in range(10))]
TRACES += [("Ia", "Source", "kA", I / 1000), ("Ia", "Load", "kA", -I / 1000)]
FILES = pscad(T, TRACES)


@pytest.fixture
def run(saved):
    return [saved(content, name) for name, content in FILES.items()]


def test_any_file_opens_the_whole_run(run):
    for paths in (*run, run):
        loaded = load(paths)
        assert (loaded.names[-2:], loaded.units[-3:]) == (["Source Ia", "Load Ia"], ["MW", "A", "A"])
        assert loaded.info.rate == 1000
        assert loaded.samples[[0, 11, 12]] == pytest.approx(np.array([V, I, -I]), rel=1e-12)
    for path in run:
        assert main_file(path) == run[0]
        assert set(run) <= set(names_taken(path))


def test_output_with_no_listing_is_a_plain_table(run):
    run[0].unlink()
    assert load(run[2]).samples[1] == pytest.approx(I / 1000, rel=1e-12)


def test_missing_and_short_outputs(run, saved):
    saved("".join(FILES["run_02.out"].splitlines(keepends=True)[:151]), "run_02.out")
    loaded = load(run[0])
    assert (loaded.samples.shape, "150 rows" in loaded.said) == ((13, 150), True)
    run[2].unlink()
    assert "left out: 'P9', 'Source Ia', 'Load Ia'" in load(run[0]).said
    run[1].unlink()
    assert "_01.out" in refusal(run[0])


def test_outputs_of_another_run_are_refused(run, saved):
    assert "earlier run" in refusal(saved(FILES["run_02.out"], "run_03.out"))
    saved(pscad(2 * T, TRACES)["run_02.out"], "run_02.out")
    assert "times in its .out files differ" in refusal(run[0])
    saved(pscad(T, TRACES[:-1])["run_02.out"], "run_02.out")
    assert "2 channels, but the .inf lists 3" in refusal(run[0])


def test_fortran_exponent_and_missing_unit(saved):
    files = pscad(T, [("Ea", "Main", "", np.full(len(T), 2e-120))])
    saved(files["run_01.out"].replace("E-120", "-120"), "run_01.out")
    loaded = load(saved(files["run.inf"], "run.inf"))
    assert ((loaded.samples == 2e-120).all(), "no unit for 'Ea'" in loaded.said) == (True, True)


def test_the_inf_of_a_comtrade_record_opens_that_record(saved):
    config, data = comtrade(mains(T).astype(int))
    saved(config, "a.cfg")
    saved(data, "a.dat")
    assert load(saved("[Public Record_Information]", "a.inf")).names == ["Va", "Ia"]
