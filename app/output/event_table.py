"""Events as rows of CSV or JSON Lines."""

from contextlib import closing
from dataclasses import fields
from pathlib import Path

from acquisition.files.writing.safe_file import SafeFile
from app.display.quality.event_list import EventList
from app.output.log import Rows, format_of
from app.results.clock import clock_time
from meter import Event
from meter.reading import Record


def event_records(listed: EventList) -> tuple[list[str], list[Record]]:
    """The columns, and a record for each event. `elapsed` is its start as displays count it."""
    start = listed.start
    columns = ["time"] * bool(start) + ["elapsed", *(each.name for each in fields(Event))]
    records: list[Record] = []
    for each in listed.events:
        head: Record = {"time": clock_time(start, each.t)} if start else {}
        records.append(head | {"elapsed": each.t - listed.origin} | each.record())
    return columns, records


def write_events(path: Path, listed: EventList) -> None:
    columns, records = event_records(listed)
    with closing(Rows(SafeFile(path, overwrite=True), format_of(path, "csv"), columns)) as rows:
        rows.write(records)
