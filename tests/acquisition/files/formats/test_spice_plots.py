import numpy as np
import pytest

from tests.acquisition.files.samples import load, mains, refusal, spice_plot

T = np.arange(200) / 1000
TRACES = [("V(in)", "voltage"), ("V(out)", "voltage")]
TRANSIENT = ("Transient Analysis", [("Time", "time"), *TRACES], np.vstack([T, mains(T)]).T)
OPERATING_POINT = ("Operating Point", TRACES, [[1, 2]])
QSPICE_LINES = (
    "Plot Suggestion(s): «V(out)»\nAbscissa:     0.0e+00     1.99e-01    \nCommand: QSPICE64, Build 08:06:48\n"
    ".param temp=.027k\n.alias I(R1) (0.001mho*V(in,out))\n.alias I(R2) (2mho*V(0,out))\n.alias I(B1) (V(in)**2)\n"
)


@pytest.mark.parametrize("binary", [True, False])
def test_qspice_with_its_resistor_currents(saved, binary):
    loaded = load(saved(spice_plot(*TRANSIENT, binary, extra=QSPICE_LINES), "a.qraw"))
    v_in, v_out = mains(T)
    assert (loaded.names[2:], loaded.units) == (["I(R1)", "I(R2)"], ["V", "V", "A", "A"])
    assert loaded.samples == pytest.approx(
        np.array([v_in, v_out, (v_in - v_out) / 1000, -2 * v_out]), abs=1e-12
    )
    assert "left out: 'I(B1)'" in loaded.said


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("titled", [True, False])
def test_other_plots_around_the_transient(saved, binary, titled):
    sweep = ("AC Analysis", [("frequency", "frequency"), *TRACES], np.ones((7, 6)), binary, "complex")
    plots = [spice_plot(*sweep), spice_plot(*TRANSIENT, binary), spice_plot(*OPERATING_POINT, binary)]
    later = b"".join(plot if titled else plot.partition(b"\n")[2] for plot in plots)
    loaded = load(saved(spice_plot(*OPERATING_POINT, binary) + later, "a.raw"))
    assert np.array_equal(loaded.samples, mains(T))
    assert "Left out: 'Operating Point', 'AC Analysis'." in loaded.said


def test_no_transient_and_a_cut_plot_after_one(saved):
    assert "'Operating Point', not waveforms" in refusal(saved(spice_plot(*OPERATING_POINT), "a.raw"))
    assert load(saved(spice_plot(*TRANSIENT) + b"Title: cut", "a.raw")).info.length == len(T)
