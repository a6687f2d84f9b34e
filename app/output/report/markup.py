"""Pieces of HTML."""

import html
from collections.abc import Collection, Iterable, Sequence


def table(
    caption: str, head: Sequence[str], rows: Iterable[Sequence[object]], words: Collection[str] = ()
) -> str:
    """All that it is given is HTML already. `words` are the headings of the columns that hold no numbers."""
    styles = [' class="words"' * (each in words) for each in head]

    def row(tag: str, cells: Sequence[object]) -> str:
        each = (f"<{tag}{style}>{cell}</{tag}>" for style, cell in zip(styles, cells, strict=True))
        return f"<tr>{''.join(each)}</tr>"

    title = f"<caption>{caption}</caption>" * bool(caption)
    return f"<table>{title}{row('th', head)}{''.join(row('td', each) for each in rows)}</table>"


def items(sentences: Iterable[str]) -> str:
    """Of a list, from plain text."""
    return "".join(f"<li>{html.escape(sentence)}</li>" for sentence in sentences)
