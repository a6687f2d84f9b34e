"""Draws a frame's voltages, currents and powers, with those of the reference dashed."""

from collections.abc import Callable, Sequence

from app.display.traces import Frame, Trace
from ui.panel import theme
from ui.panel.plots.graphs.overlay import lined_up
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.series import REFERENCE, Series
from ui.panel.state.snapshot import Snapshot


def draw_voltages(plot: Plot, snapshot: Snapshot, frame: Frame) -> None:
    series = _overlaid(snapshot, frame, "V", lambda each: _of_phases(snapshot, each.voltages, theme.VOLTAGE))
    plot.remark = f"({frame.part})"
    plot.draw("Voltage", snapshot.ranges.unit("V"), series, (0, frame.milliseconds), (0, 0))


def draw_currents(plot: Plot, snapshot: Snapshot, frame: Frame) -> None:
    series = _overlaid(snapshot, frame, "I", lambda each: _of_phases(snapshot, each.currents, theme.CURRENT))
    plot.draw("Current", snapshot.ranges.unit("A"), series, (0, frame.milliseconds), (0, 0))


def draw_powers(plot: Plot, snapshot: Snapshot, frame: Frame, of_all_phases: bool) -> None:
    def series_of(each: Frame) -> list[Series]:
        if not of_all_phases:
            return [Series(*each.powers[snapshot.phase - 1], theme.POWER, snapshot.phase_place.label)]
        if len(each.total) == 1:
            return [Series(*each.total[0], theme.POWER, "total")]
        return [Series(*each.total[0], theme.POWER, "real p"), Series(*each.total[1], "muted", "imaginary q")]

    series = _overlaid(snapshot, frame, "P", series_of)
    title = "Instantaneous powers" if series and of_all_phases and len(frame.total) > 1 else "Power"
    plot.draw(title, snapshot.ranges.unit("W"), series, (0, frame.milliseconds), (0, 0))


def _overlaid(
    snapshot: Snapshot, frame: Frame, key: str, series_of: Callable[[Frame], list[Series]]
) -> list[Series]:
    if not snapshot.measures(key):
        return []
    present, origin = series_of(frame), snapshot.overlay
    if not origin or origin.reading[snapshot.phase_place + key] is None:
        return present
    f_reference, f_present = origin.reading["f"], snapshot.reading["f"]
    if not (f_reference and f_present and (then := lined_up(origin.frame, f_reference, frame, f_present))):
        return present
    return present + [
        each._replace(style="dashed", label=REFERENCE, colour=each.colour if len(present) > 1 else "text")
        for each in series_of(then)
    ]


def _of_phases(snapshot: Snapshot, traces: Sequence[Trace], colour: int) -> list[Series]:
    if snapshot.is_total:
        return [Series(*trace, theme.phase(k), f"L{k}") for k, trace in enumerate(traces, 1)]
    return [Series(*traces[snapshot.phase - 1], colour, snapshot.place.label)]
