"""The plots of a raw file: one header and its values for each analysis."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from acquisition.files.formats.text.lines import HEAD_BYTES, TextFile
from acquisition.source import SourceError

_OPENINGS = ("Title:", "Plotname:")  # Xyce gives only its first plot a title
_MOST_PLOTS = 1000
_SEARCH_BYTES = 1 << 20


@dataclass(frozen=True)
class Plot:
    name: str
    flags: list[str]
    variables: list[tuple[str, str]]
    """The name and the kind of each."""
    aliases: list[tuple[str, str]]
    """QSPICE's traces that are not stored: the name and the formula of each."""
    points: int
    binary: bool
    ltspice: bool
    start: int
    """The position of its values."""

    @property
    def transient(self) -> bool:
        return self.variables[0][1] == "time" and "complex" not in self.flags


def plots(text: TextFile) -> Iterator[tuple[Plot, int]]:
    """Each plot, and the position at which its values end."""
    position = text.start
    if not _opens_plot(text, position):
        raise SourceError("this is not a SPICE raw file. Samples with no header can be saved as WAV or NPY.")
    for _ in range(_MOST_PLOTS):
        plot = _read_header(text, position)
        position = _binary_end(text, plot) if plot.binary else _text_end(text, plot.start)
        yield plot, position
        if position >= text.file.size:
            return


def _read_header(text: TextFile, position: int) -> Plot:
    data = text.file.read_at(position, HEAD_BYTES)
    head = text.decode(data)
    mark = re.search(r"^(Binary|Values):[ \t]*\r?\n", head, re.MULTILINE)
    listing = re.search(r"^Variables:", head, re.MULTILINE)
    if not mark or not listing or listing.start() > mark.start():
        raise SourceError("it is cut off before its samples. Run the simulation again.")
    above = head[: listing.start()]
    fields = {k.lower(): v.strip() for k, v in re.findall(r"^([^:\n]+):(.*)", above, re.MULTILINE)}
    variables = [line.split() for line in head[listing.end() : mark.start()].splitlines() if line.strip()]
    points = fields.get("no. points", "")
    listed = fields.get("no. variables") == str(len(variables)) and all(len(v) > 2 for v in variables)
    marker = text.newline + mark[0].encode(text.encoding)
    if not variables or not listed or not re.fullmatch("[0-9]{1,15}", points) or marker not in data:
        raise SourceError("its header is damaged. Run the simulation again.")
    return Plot(
        name=fields.get("plotname", ""),
        flags=fields.get("flags", "").lower().split(),
        variables=[(variable[1], variable[2].lower()) for variable in variables],
        aliases=re.findall(r"^\.alias[ \t]+(\S+)[ \t]+(.*\S)", above, re.MULTILINE),
        points=int(points),
        binary=mark[1] == "Binary",
        ltspice="ltspice" in fields.get("command", "").lower() or text.encoding.startswith("utf-16"),
        start=position + data.find(marker) + len(marker),
    )


def _opens_plot(text: TextFile, position: int) -> bool:
    return position < text.file.size and text.decode(text.file.read_at(position, 40)).lstrip().startswith(
        _OPENINGS
    )


def _binary_end(text: TextFile, plot: Plot) -> int:
    """The header does not give the size of a number, so each is tried."""
    others = len(plot.variables) - 1
    records = (
        (16 + 16 * others, 8 + 16 * others) if "complex" in plot.flags else (8 + 8 * others, 8 + 4 * others)
    )
    ends = (plot.start + plot.points * record for record in records)
    return next((end for end in ends if _opens_plot(text, end)), text.file.size)


def _text_end(text: TextFile, position: int) -> int:
    openings = [text.newline + opening.encode(text.encoding) for opening in _OPENINGS]
    for start in range(position - len(text.newline), text.file.size, _SEARCH_BYTES):
        data = text.file.read_at(start, _SEARCH_BYTES + max(map(len, openings)))
        if found := [data.find(opening) for opening in openings if opening in data]:
            return start + min(found) + len(text.newline)
    return text.file.size
