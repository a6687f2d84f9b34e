import math

import numpy as np
import pytest

from tests.signals import LOAD, SUPPLY, balanced, lines, read_phasors


def test_each_order():
    h = read_phasors(SUPPLY, LOAD)[0].harmonics()
    assert h.order.tolist() == list(range(51))
    assert h.I[[1, 3, 9, 50]] == pytest.approx([10, 4, 1.2, 0], abs=1e-9)
    assert h.V_angle[[1, 3, 5]] == pytest.approx([0, 20, 150], abs=1e-6)
    assert h.I_angle[[1, 9]] == pytest.approx([-35, 30])
    assert h.angle[[1, 3, 5]] == pytest.approx([35, -150, 50])
    assert (h.P[5], h.Q[5]) == pytest.approx(
        (30 * math.cos(math.radians(50)), 30 * math.sin(math.radians(50)))
    )
    assert (h.G[3], h.B[3]) == pytest.approx((-4 / 9 * math.sqrt(0.75), -2 / 9))
    assert np.flatnonzero(h.present).tolist() == [1, 3, 5, 7]
    assert h.direction[[1, 3, 5, 7, 9]].tolist() == [1, -1, 1, 0, 0]
    assert np.isnan([h.G[9], h.angle[9], h.angle[7]]).all()


def test_up_to_the_highest_order_analysed():
    assert read_phasors(SUPPLY, LOAD, 50, 50_000)[0].harmonics(highest=None).order[-1] == 100
    assert read_phasors(SUPPLY, LOAD, 50, 3000)[0].harmonics().order[-1] in (26, 27)


@pytest.mark.parametrize(("frequency", "cycles"), [(50, 10), (60, 12)])
def test_iec_subgroups(frequency, cycles):
    line = 1 / cycles
    extra = lines(
        (5 - line, 3, 0), (5 + line, 4, 0), (5 + 2 * line, 2, 0), (6 - 2 * line, 1, 0), (6 - line, 7, 0)
    )
    h = read_phasors(SUPPLY, LOAD | extra, frequency, cycles="iec")[0].harmonics()
    assert h.I_subgroup[[4, 5, 6]] == pytest.approx([0, math.hypot(2.5, 3, 4), 7], abs=1e-8)
    assert h.I_interharmonic[[4, 5, 6]] == pytest.approx([0, math.hypot(2, 1), 0], abs=1e-8)


def test_angles_of_other_phases_refer_to_the_first():
    reading = read_phasors(balanced(SUPPLY), balanced(LOAD), wiring="3p4w")[0]
    assert reading.harmonics(phase=2).V_angle[1] == pytest.approx(-120)
    with pytest.raises(ValueError, match="no phase 4"):
        reading.harmonics(phase=4)
