"""What a report says of uncertainty."""

import html
from collections.abc import Mapping, Sequence

from app.display.budget import advice, describe_cause
from app.display.formatting import Ranges, placed_symbol, to_html
from app.display.sections import headline_keys, places
from app.display.uncertain import with_half_width
from app.output.report.markup import table
from meter import Quantity, Reading, catalogue

STYLE = """.dim { color: #98a1ae; }
.spread { color: #5b6676; font-weight: normal; }
.headline .dim, .headline .spread { display: inline; }
.headline .dim { color: #98a1ae; }
.headline .spread { font-size: 13px; }
.headline { grid-template-columns: repeat(auto-fit, minmax(220px, 1fr)); }
h2 + .tables { columns: 640px; }
"""
MEANING = (
    "± is the half-width that covers the truth 95 % of the time. Grey digits mean nothing, and “< x” cannot be told "
    "from zero. A number with no ± has no known uncertainty."
)
_LEAST_SHARE = 0.05  # of the largest cause; in a root of squares, less adds about a thousandth
_MOST_CAUSES = 6


def number(
    ranges: Ranges, quantity: Quantity, values: Mapping[str, float | None], width: float | None
) -> str:
    sure, dim, spread, unit = with_half_width(ranges, quantity, values, width)
    digits = html.escape(sure) + f'<span class="dim">{dim}</span>' * bool(dim)
    if spread:
        return f'{digits} <span class="spread">{spread.replace(" ", "&nbsp;")}</span>&nbsp;{unit}'
    return f"{digits} {unit}".rstrip()


def section(reading: Reading, names: Sequence[str], ranges: Ranges) -> str:
    """`names` are those of the metered channels."""
    if not reading.uncertainty:
        return ""
    return (
        "\n<h2>Uncertainty of the window shown</h2>\n"
        '<p class="quiet">Each cause has the ± that it would give alone. Causes add roughly as squares, and small '
        "ones are left out. In a mean, noise averages down and the rest stays.</p>\n"
        f'<div class="tables">{_budgets(reading, names, ranges)}</div>\n'
        f'<div class="tables wide">{_threshold_spans(reading, ranges)}</div>'
    )


def _budgets(reading: Reading, names: Sequence[str], ranges: Ranges) -> str:
    known, budgets, tables = catalogue.listing(reading.wiring), reading.budgets(), []
    for key in headline_keys(reading.wiring, places(reading.wiring)[0]):
        if not (shares := budgets.get(key)):
            continue
        quantity = known[key]
        rows = [
            (html.escape(describe_cause(share.cause, names)), share.U95)
            for share in shares[:_MOST_CAUSES]
            if share.U95 > _LEAST_SHARE * shares[0].U95
        ]
        factor, _ = ranges.scale(reading.values[key] or 0.0, quantity.unit)
        unit = ranges.show(reading.values[key], quantity.unit).unit
        shown = number(ranges, quantity, reading.values, reading[f"{key}.U95"])
        words = html.escape(advice(shares, names))
        tables.append(
            table(
                f"{to_html(placed_symbol(quantity))}: {shown}<small>{words}</small>",
                ("cause", "alone"),
                [(cause, f"± {float(f'{size * factor:.2g}'):g} {unit}") for cause, size in rows],
            )
        )
    return "".join(tables)


def _threshold_spans(reading: Reading, ranges: Ranges) -> str:
    known, rows = catalogue.listing(reading.wiring), []
    for key, span in reading.threshold_spans().items():
        quantity = known[key]
        low, high = (ranges.show(x, quantity.unit) for x in span)
        if low != high:
            now = ranges.show(reading.values[key], quantity.unit)
            rows.append((to_html(placed_symbol(quantity)), f"<small>{key}</small>", now, low, high))
    percent = 100 * reading.settings.threshold
    words = f"A line is present from {percent:g} % of V. As that goes from {percent / 3:.2g} % to {percent * 3:.2g} %, "
    if not rows:
        return f"<p>{words}no quantity moves in the digits shown.</p>"
    words += "these quantities move. That is a matter of definition, and no part of their ±."
    return table(f"The threshold<small>{words}</small>", ("", "", "as set", "least", "greatest"), rows)
