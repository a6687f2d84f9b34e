"""The samples of a record, in any of the four encodings."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acquisition.files.formats.comtrade.config import Config
from acquisition.files.formats.text.body import Body
from acquisition.files.formats.text.cells import Dialect
from acquisition.files.formats.text.lines import TextFile
from acquisition.files.reader import CaptureFile, RowReader, check_loadable
from acquisition.source import Samples, SourceError

_BINARY_TYPES = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}
_NO_STAMP = 0xFFFFFFFF


class Data(NamedTuple):
    rows: RowReader
    """Sample number, time stamp, then each analog channel's count. Missing values are NaN."""
    length: int


def read_data(file: CaptureFile, config: Config, start: int, size: int) -> Data:
    if config.encoding == "ASCII":
        return _ascii(file, config, start)
    count = len(config.analogs)
    kind = np.dtype(_BINARY_TYPES[config.encoding])
    status_words = -(-config.status_count // 16)
    record = np.dtype([("head", "<u4", (2,)), ("counts", kind, (count,)), ("status", "<u2", (status_words,))])

    def rows(first: int, stop: int) -> Samples:
        records = file.array_at(start + first * record.itemsize, record, stop - first)
        table = np.vstack([records["head"].T, records["counts"].T], dtype=np.float64)
        table[1, table[1] == _NO_STAMP] = np.nan
        lowest = np.finfo(kind).min if kind.kind == "f" else np.iinfo(kind).min
        _mark_missing(file, table[2:], table[2:] == lowest)
        return table

    data = Data(rows, size // record.itemsize)
    numbers = rows(0, min(data.length, 100))[0]
    if len(numbers) > 2 and np.mean(np.abs(np.diff(numbers)) <= 1) < 0.5:
        raise SourceError("the data does not fit its configuration. Use the .cfg and .dat of one record.")
    return data


def _ascii(file: CaptureFile, config: Config, start: int) -> Data:
    text, dialect = TextFile(file, binary_tail=start > 0), Dialect(",")
    start = max(start, text.start)
    columns = 2 + len(config.analogs)
    lines = [dialect.split(line) for line in text.head(start)[0][:5] if line.strip()]
    if not lines:
        return Data(lambda first, stop: np.empty((columns, 0)), 0)
    width = columns + config.status_count
    if len(lines[0]) < columns or any(lines[0][width:]):
        raise SourceError(
            f"the data has {len(lines[0])} values in a row, and its configuration asks for {width}. "
            "Use the .cfg and .dat of one record."
        )
    body = Body(text, dialect, start, len(lines[0]), range(columns))
    pieces, loaded = [], 0
    while start < body.end:
        _, values, start = body.piece(start)
        pieces.append(values)
        loaded += values.nbytes
        check_loadable(loaded)
    table = np.concatenate(pieces, axis=1)

    # The code for "missing" is a true count where the channel's stated range goes beyond it.
    code = 999999 if config.revision == 1991 else 99999
    highest = np.array([[analog.highest] for analog in config.analogs])
    is_code = highest < code if config.revision >= 2013 else highest <= code
    _mark_missing(file, table[2:], (table[2:] == code) & is_code)
    return Data(lambda first, stop: table[:, first:stop].copy(), table.shape[1])


def _mark_missing(file: CaptureFile, counts: Samples, missing: NDArray[Any]) -> None:
    if missing.any():
        counts[missing] = np.nan
        file.note("Some values are marked as missing. They are gaps in their channels.")
