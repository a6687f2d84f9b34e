"""Small plots as SVG text, so that a report needs neither a display nor scripts."""

import html
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from app.display.formatting import brief, round_up
from app.display.quality import itic
from meter.arrays import Reals

_OF_KINDS = {"V": "#0072b2", "I": "#d58a00", "P": "#008a64"}
_OF_PHASES = ("#cc1f5e", "#7f7800", "#5a34c0")
_OF_EVENTS = {"dip": "#0072b2", "swell": "#d58a00", "interruption": "#bb5f93"}
_ITIC_HEIGHT = 320
_WIDTH, _HEIGHT = 480, 210
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 468, 26, 172


class Series(NamedTuple):
    name: str
    x: Reals
    y: Reals


def plot(
    title: str, x_label: str, kind: str, series: Sequence[Series], bars: bool = False, log: bool = False
) -> str:
    """Several series are phases; one alone has the colour of its `kind`: V, I or P.

    With `log`, the five decades below the largest value are shown.
    """
    colours = _OF_PHASES if len(series) > 1 else (_OF_KINDS[kind],)
    known = [each.y[np.isfinite(each.y)] for each in series]
    if not any(len(y) for y in known):
        return ""
    low, high = float(np.concatenate(known).min()), float(np.concatenate(known).max())
    if log:
        top = math.ceil(math.log10(high or 1))
        y_ticks = [float(decade) for decade in range(top - 5, top + 1)]
    else:
        y_ticks = _ticks(min(low, 0) if bars else low, high)
    x_all = np.concatenate([each.x for each in series])
    margin = 0.6 if bars else 0.0
    x_span = (float(x_all.min()) - margin, max(float(x_all.max()) + margin, float(x_all.min()) + 1e-9))

    def place(x: Reals, y: Reals) -> Iterator[tuple[float, float]]:
        down = np.interp(y, (y_ticks[0], y_ticks[-1]), (_BOTTOM, _TOP))
        return zip(np.interp(x, x_span, (_LEFT, _RIGHT)).tolist(), down.tolist(), strict=True)

    parts = [_text(_LEFT, 15, title, "start", "title"), _text((_LEFT + _RIGHT) / 2, _HEIGHT - 5, x_label)]
    for tick, (_, y) in zip(y_ticks, place(np.array(y_ticks), np.array(y_ticks)), strict=True):
        parts.append(f'<path class="grid" d="M{_LEFT} {y:.1f}H{_RIGHT}"/>')
        parts.append(_text(_LEFT - 6, y + 4, brief(10**tick if log else tick + 0.0, 6), "end"))
    x_ticks = np.array([tick for tick in _ticks(*x_span) if x_span[0] <= tick <= x_span[1]])
    for tick, (x, _) in zip(x_ticks, place(x_ticks, x_ticks), strict=True):
        parts.append(_text(x, _BOTTOM + 15, f"{tick:z.9g}"))
    for k, (each, colour) in enumerate(zip(series, colours, strict=False)):
        heights = np.log10(np.maximum(each.y, 1e-300)) if log else each.y
        if bars:
            width = 0.7 * (_RIGHT - _LEFT) / (x_span[1] - x_span[0]) / len(series)
            shift = (k - (len(series) - 1) / 2) * width
            path = "".join(f"M{x + shift:.1f} {_BOTTOM}V{y:.1f}" for x, y in place(each.x, heights) if y == y)
        else:
            width = 1.4
            points = " ".join(f"{x:.1f},{y:.1f}" if y == y else "|" for x, y in place(each.x, heights))
            path = "".join(f"M{run}" for run in points.split("|") if run.strip())
        parts.append(f'<path fill="none" stroke="{colour}" stroke-width="{width:.1f}" d="{path}"/>')
        if len(series) > 1:
            parts.append(
                f'<g fill="{colour}">{_text(_RIGHT - 30 * (len(series) - 1 - k), 15, each.name, "end")}</g>'
            )
    return _svg(title, parts, _HEIGHT)


def itic_plot(chart: itic.Chart) -> str:
    """Points that would cover each other are drawn once, so thousands of events make no large file."""
    right, bottom = _RIGHT - 14, _ITIC_HEIGHT - (_HEIGHT - _BOTTOM)

    def at(across: float, up: float) -> tuple[float, float]:
        return _LEFT + across * (right - _LEFT), bottom - up * (bottom - _TOP)

    def line(points: Sequence[itic.Point]) -> str:
        return "M" + " ".join("{:.1f},{:.1f}".format(*at(*each)) for each in points)

    parts = [_text(_LEFT, 15, itic.TITLE, "start", "title")]
    parts.append(_text((_LEFT + right) / 2, _ITIC_HEIGHT - 5, "duration"))
    for across, words in chart.x_ticks:
        parts.append(f'<path class="grid" d="{line([(across, 0), (across, 1)])}"/>')
        parts.append(_text(at(across, 0)[0], bottom + 15, words))
    for up, words in chart.y_ticks:
        parts.append(f'<path class="grid" d="{line([(0, up), (1, up)])}"/>')
        parts.append(_text(_LEFT - 6, at(0, up)[1] + 4, words, "end"))
    parts.append(f'<path class="limit" d="{line(chart.upper)}{line(chart.lower)}"/>')
    parts += [_text(at(*place)[0], at(*place)[1] + 4, words) for place, words in chart.regions]
    parts += dict.fromkeys(_circle(*at(*dot.place), dot) for dot in chart.dots)
    end = float(right)
    for kind in reversed([each for each in _OF_EVENTS if any(dot.event.kind == each for dot in chart.dots)]):
        parts.append(f'<g fill="{_OF_EVENTS[kind]}">{_text(end, 15, "● " + kind, "end")}</g>')
        end -= 6.5 * len(kind) + 26
    return _svg(itic.TITLE, parts, _ITIC_HEIGHT)


def _circle(x: float, y: float, dot: itic.Dot) -> str:
    colour = _OF_EVENTS[dot.event.kind]
    fill = "none" if dot.is_hollow else colour
    return f'<circle cx="{x:.0f}" cy="{y:.0f}" r="3.5" fill="{fill}" stroke="{colour}"/>'


def _svg(title: str, parts: Sequence[str], height: int) -> str:
    label = html.escape(title)
    return f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{label}">{"".join(parts)}</svg>'


def _text(x: float, y: float, text: str, anchor: str = "middle", style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" class="{style}">{html.escape(text)}</text>'


def _ticks(low: float, high: float) -> list[float]:
    """Round values that enclose the range."""
    span = max(high - low, 1e-4 * max(abs(low), abs(high))) or 1.0
    step = round_up(span / 5)
    first = math.floor(low / step)
    return [k * step for k in range(first, max(math.ceil(high / step), first + 1) + 1)]
