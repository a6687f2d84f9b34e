"""A measurement as one HTML file that needs nothing else."""

import html
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from importlib.metadata import version
from importlib.resources import files
from string import Template

from app.display.formatting import Ranges, rate_text, to_html
from app.display.quality.event_list import EventList
from app.display.sections import headline_keys, places, sections
from app.display.traces import frame_of
from app.display.uncertain import Widths
from app.output.half_widths import not_covered, widths_in
from app.output.report.events import section as events_section
from app.output.report.findings import findings
from app.output.report.flicker import section as flicker_section
from app.output.report.limits import section as limits_section
from app.output.report.markup import items, table
from app.output.report.svg import Series, plot
from app.output.report.uncertainty import MEANING, STYLE, number
from app.output.report.uncertainty import section as uncertainty_section
from app.results.account import Account
from app.results.clock import clock_time, span_of, stated_start
from app.results.energy import phase_notes, short_meaning
from app.results.history import History
from app.results.statistics import MEANS_NOTE, Statistics
from app.setup.channels.plan import spelled_out
from meter import Energy, Quantity, Reading, catalogue
from meter.derived.compensation import Compensation
from meter.derived.energy import ENERGY_QUANTITIES

_escape = html.escape
_OF_AN_ORDER = (
    Quantity("V", "V_n", "V", "Voltage", ""),
    Quantity("I", "I_n", "A", "Current", ""),
    Quantity("angle", "lag", "°", "The current's lag", "", is_signed=True),
    Quantity("P", "P_n", "W", "Active power", "", is_signed=True),
    Quantity("Q", "Q_n", "var", "Reactive power", "", is_signed=True),
)


def make_report(
    account: Account,
    reading: Reading,
    history: History,
    faults: Iterable[str],
    word: Callable[[str], str],
    events: EventList | None = None,
) -> str:
    """Tables cover all readings in `history`; waveforms, harmonics and compensation are those of `reading`.

    `word` words a note for the user interface that asks for the report. `events` take the place of the account's
    own, as those of a whole capture do for the part that has been played.
    """
    info, plan = account.info, account.plan
    statistics, worst = history.statistics(), history.worst_windows()
    if not statistics.count:
        statistics.add(reading)
        worst.add(reading)
    start, origin = stated_start(info), info.first_time
    means, widths = statistics.mean(), widths_in(statistics.uncertainty_of_mean())
    is_uncertain = bool(widths or reading.uncertainty)
    ranges = Ranges(plan.uncalibrated).follow(means)
    known = catalogue.listing(reading.wiring)
    facts = {
        "Source": info.name,
        "Started": clock_time(start, origin, " ") if start else "not stated",
        "Sample rate": rate_text(info.rate),
        "Readings and flags": statistics.describe(),
        "Lost samples": str(account.lost_samples),
        "Window shown": f"{reading.t - origin:z.3f} s to {reading.t + reading.duration - origin:.3f} s, "
        + (", ".join(reading.flags) or "locked"),
    }
    if info.first_index:
        facts["Times"] = (
            f"count from the recording's first sample, unless written as t. In logs, its {info.duration:.6g} s "
            f"are {span_of(info)}."
        )
    kinds = [kind for kind in "VI" if _measured(reading, kind)]
    # Each gives HTML with its own heading, or nothing.
    further_sections = [
        events_section(events or EventList(account), word),
        flicker_section(account, word),
        limits_section(account, history, word),
    ]
    template = Template((files("resources") / "report.html").read_text(encoding="utf-8"))
    return template.substitute(
        title=_escape(info.name),
        made=f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}, nonsine {version('nonsine')}",
        style=STYLE * is_uncertain,
        meaning=f" {_escape(MEANING)}" * is_uncertain,
        uncertainty=uncertainty_section(reading, plan.names, ranges),
        headline="".join(
            f"<div><span>{to_html(known[key].symbol)}</span>"
            f"<b>{number(ranges, known[key], means, widths.get(key))}</b></div>"
            for key in headline_keys(reading.wiring, places(reading.wiring)[0])
        ),
        findings=findings(worst, statistics.count, origin, kinds, plan.uncalibrated),
        facts="".join(f"<tr><th>{name}</th><td>{_escape(fact)}</td></tr>" for name, fact in facts.items()),
        warnings=items(map(word, [*not_covered(account), *account.hints, *faults])),
        notes=items(map(word, [*plan.notes, *info.notes, *account.remarks, *account.shortfalls])),
        sections="\n".join(further_sections),
        plots=_waveforms(reading, ranges)
        + _spectra(reading, ranges)
        + _trends(reading, history, origin, ranges),
        means_note=MEANS_NOTE,
        theories=_theories(reading, statistics, widths, ranges),
        energy=_energy(history.energy(), reading.wiring, plan.uncalibrated),
        compensation="".join(_compensation(reading, phase, ranges) for phase in _locked_phases(reading)),
        harmonics="".join(_harmonics(reading, phase, ranges) for phase in _locked_phases(reading)),
        setup=_escape(spelled_out(account.setup, plan).to_toml()),
    )


def _locked_phases(reading: Reading) -> range:
    return range(1, reading.window.phases + 1) if reading.cycles else range(0)


def _of_phase(reading: Reading, phase: int, title: str) -> str:
    return title if reading.window.phases == 1 else f"L{phase} · {title}"


def _measured(reading: Reading, key: str) -> bool:
    return reading[catalogue.phases(reading.wiring)[0] + key] is not None


def _waveforms(reading: Reading, ranges: Ranges) -> str:
    frame = frame_of(reading)
    drawn = (
        ("Voltage", "V", "V", frame.voltages),
        ("Current", "I", "A", frame.currents),
        ("Power", "P", "W", frame.powers),
    )
    return "".join(
        plot(
            f"{name} ({ranges.unit(unit)})",
            "ms",
            key,
            [Series(f"L{k}", *trace) for k, trace in enumerate(traces, 1)],
        )
        for name, key, unit, traces in drawn
        if _measured(reading, key)
    )


def _spectra(reading: Reading, ranges: Ranges) -> str:
    phases = {f"L{phase}": reading.harmonics(phase) for phase in _locked_phases(reading)}
    return "".join(
        plot(
            f"{name} harmonics ({ranges.unit(unit)})",
            "order",
            key,
            [Series(label, h.order, getattr(h, key)) for label, h in phases.items()],
            bars=True,
            log=True,
        )
        for name, key, unit in (("Voltage", "V", "V"), ("Current", "I", "A"))
    )


def _trends(reading: Reading, history: History, origin: float, ranges: Ranges) -> str:
    phases = catalogue.phases(reading.wiring)
    plots = []
    for name, key, unit in (("Rms voltage", "V", "V"), ("Rms current", "I", "A"), ("Active power", "P", "W")):
        courses = {place.label: history.course(place + key) for place in phases}
        series = [Series(label, course.time - origin, course.mean) for label, course in courses.items()]
        if len(series[0].x) > 1:
            plots.append(plot(f"{name} over time ({ranges.unit(unit)})", "s", key, series))
    return "".join(plots)


def _theories(reading: Reading, statistics: Statistics, widths: Widths, ranges: Ranges) -> str:
    """The whole system first, then each phase."""
    means, extremes = statistics.mean(), (statistics.minimum(), statistics.maximum())
    tables = {places(reading.wiring)[0]: ""}
    for section in sections(reading.wiring, reading.settings):
        rows = (
            (
                to_html(q.symbol),
                f"<small>{to_html(q.meaning)}</small>",
                number(ranges, q, means, widths.get(q.key)),
                *(ranges.of(q, column) for column in extremes),
            )
            for q in section.quantities
        )
        caption = f"{_escape(section.heading)}<small>{_escape(section.source)}</small>"
        tables[section.place] = tables.get(section.place, "") + table(
            caption, ("", "", "mean", "minimum", "maximum"), rows
        )
    return "<hr>".join(f'<div class="tables">{each}</div>' for each in tables.values())


def _energy(energy: Energy, wiring: str, uncalibrated: bool) -> str:
    ranges = Ranges(uncalibrated)
    ranges.set("VAh", energy.VAh)
    widths = energy.U95()

    def register(q: Quantity, owner: object, place: str = "") -> str:
        return number(ranges, q, {q.key: getattr(owner, q.key)}, widths.get(place + q.key))

    rows = (
        (
            to_html(q.symbol),
            f"<small>{to_html(short_meaning(q) if energy.phases else q.meaning)}</small>",
            *(register(q, x, f"L{k}.") if q.unit != "s" else "" for k, x in enumerate(energy.phases, 1)),
            register(q, energy),
        )
        for q in ENERGY_QUANTITIES
    )
    phases = [f"L{k}" for k in range(1, len(energy.phases) + 1)]
    notes = _escape(" ".join(phase_notes(energy, wiring)))
    return table(f"Energy<small>{notes}</small>", ("", "", *phases, "total" * bool(phases)), rows)


def _compensation(reading: Reading, phase: int, ranges: Ranges) -> str:
    try:
        compensation = Compensation(reading, phase)
    except ValueError:
        return ""
    rows: list[Sequence[object]] = [("As measured", "", ranges.show(compensation.PF, ""))]
    for each in compensation.suggestions:
        element = ranges.show(each.C, "F") if each.C else ranges.show(each.L, "H")
        rows.append((each.title, element, ranges.show(each.PF, "")))
    rows.append(("Ideal reactive compensator", "", ranges.show(compensation.reactive_limit, "")))
    rows.append(("Active filter", "", ranges.show(compensation.active_limit, "")))
    caption = _of_phase(reading, phase, "Compensation") + "<small>The supply is assumed to be stiff.</small>"
    return table(caption, ("Sized by", "shunt element", "PF it would give"), rows)


def _harmonics(reading: Reading, phase: int, ranges: Ranges) -> str:
    h = reading.harmonics(phase)
    widths = reading.harmonics_U95(phase) if reading.uncertainty else {}
    flows = {1: "to the load", -1: "to the supply", 0: ""}
    rows = (
        (
            n,
            *(
                number(
                    ranges,
                    q,
                    {q.key: float(getattr(h, q.key)[n])},
                    float(widths[q.key][n]) if widths else None,
                )
                for q in _OF_AN_ORDER
            ),
            flows[h.direction[n]] if h.present[n] else "absent",
        )
        for n in range(len(h.order))
    )
    head = ("order", *(to_html(q.symbol) for q in _OF_AN_ORDER), "flow")
    return table(_of_phase(reading, phase, "Harmonics"), head, rows)
