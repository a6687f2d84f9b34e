from pathlib import Path

import numpy as np
from msgspec.structs import replace
from pytest import approx

from app.setup.model import Limits
from tests.signals import lines, sample
from tests.ui.panel.user import replaying, simulating
from ui.panel.dialogs.limits import LimitsDialog


def marks(view, label):
    found = [each for each in view.plot.series if each.label == label]
    return {round(x + 0.45): y for each in found for x, y in zip(each.x[::3], each.y[::3], strict=True)}


def test_a_live_run_is_judged_once_a_standard_is_chosen(launch):
    user = launch(simulating("capacitor-rectifier"))
    view = user.go_to("harmonics")
    assert not view.limits.isVisible() and not marks(view, "limit")
    user.choose(view.limits.choice, "class A")
    user.until(lambda: view.limits.verdict.text().startswith("Fail so far"))
    assert "this window's lines" in view.limits.caveat.text()
    assert (marks(view, "limit")[3], marks(view, "limit")[9]) == approx((2.3, 0.4))
    (fails,) = (each.x for each in view.plot.series if each.label == "fails")
    assert 9 in fails and 3 not in fails
    user.choose(view.scale, "% of")
    fundamental = user.bench.snapshot.reading.harmonics().I[1]
    user.until(lambda: marks(view, "limit")[3] == approx(230 / fundamental, rel=0.01))
    user.bench.instrument.save_report(Path("report.html"), user.bench.snapshot.reading).result()
    assert "Fail: IEC 61000-3-2:2018, class A" in Path("report.html").read_text("utf-8")
    user.choose(view.limits.choice, "no limits")
    user.until(lambda: not view.limits.isVisible() and not marks(view, "limit"))
    assert "limits" not in user.bench.status.setup.to_toml()


def test_a_capture_is_judged_from_its_start_with_the_ratings_that_are_asked_for(launch):
    signals = sample([lines((1, 230, 0)), lines((1, 40, 0), (5, 2, 0))], 60, 8000, 4.7)
    columns = np.vstack([np.arange(signals.shape[1]) / 8000, signals])
    np.savetxt("load.csv", columns.T, "%.7f", ",", header="time (s),V (V),I (A)", comments="")
    user = launch(replaying("load.csv"))
    view = user.go_to("harmonics")
    user.bench.instrument.set_tape(100, False)
    user.until(lambda: not user.bench.status.playing)
    user.choose(view.limits.choice, "519-2022")
    user.dialog(LimitsDialog).reject()
    user.until(lambda: view.limits.choice.key == "")
    user.choose(view.limits.choice, "519-2022")
    dialog = user.dialog(LimitsDialog)
    user.enter(dialog.fields["short_circuit_ratio"], 30)
    assert "type a number" in dialog.problem.text()
    user.enter(dialog.fields["demand_current"], 50)
    user.until(lambda: view.limits.verdict.text().startswith("Pass so far: IEEE 519-2022, over 4.6 s"))
    assert marks(view, "limit")[5] == approx(3.5) and view.limits.choice.key == "ieee519"


def test_a_limits_file_that_has_gone_stops_nothing(launch):
    user = launch(replace(simulating("resistor"), limits=Limits(standard="gone.toml")))
    view = user.go_to("harmonics")
    user.until(lambda: "Cannot read gone.toml" in view.limits.verdict.text())
