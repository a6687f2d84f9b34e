"""The reader for Excel and OpenDocument workbooks."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from acquisition.files.formats.nested import errors_about, open_part, scratch_folder
from acquisition.files.formats.sheets.as_text import write_table
from acquisition.files.formats.sheets.extent import check_extent
from acquisition.files.formats.text import table
from acquisition.files.reader import CaptureFile, Contents, all_quoted, damage_reported, quoted
from acquisition.notes import as_note
from acquisition.source import SourceError

_BINARY_WORKBOOK = "xl/workbook.bin"
_MANIFEST = "META-INF/manifest.xml"
_FEWEST_ROWS = 50  # a sheet with fewer is a summary, which cannot stand in for a longer one


class _Sheet(NamedTuple):
    name: str
    hidden: bool
    number_rows: int
    text: Path


def is_workbook(member_names: Collection[str]) -> bool:
    return any(name in member_names for name in ("xl/workbook.xml", _BINARY_WORKBOOK, "content.xml"))


def read(file: CaptureFile) -> Contents:
    with damage_reported("spreadsheet"), ZipFile(file.handle) as archive:
        if _BINARY_WORKBOOK in archive.namelist():
            raise SourceError("this is a binary workbook (.xlsb). Save it as .xlsx or CSV.")
        if _is_locked(archive):
            raise SourceError("the workbook is locked with a password. Save a copy without it.")
        check_extent(archive)
    sheets = _sheets_as_text(file)
    if not any(sheet.number_rows for sheet in sheets):
        raise SourceError("no sheet holds numbers. Put the samples in columns, one row each.")
    chosen = _choose(file, sheets)
    if others := [sheet.name for sheet in sheets if sheet is not chosen]:
        file.note(
            f"The sheet {quoted(chosen.name)} is read. Left out: {all_quoted(others)}. "
            "To read another, save it as a file of its own."
        )
    with errors_about(f"sheet {quoted(chosen.name)}"):
        return table.read(open_part(file, chosen.text))


def _is_locked(archive: ZipFile) -> bool:
    if _MANIFEST not in archive.namelist():
        return False
    with archive.open(_MANIFEST) as manifest:
        return b"encryption-data" in manifest.read(1 << 20)


def _choose(file: CaptureFile, sheets: list[_Sheet]) -> _Sheet:
    """The longest table of waveforms, and the first of equals. A hidden sheet is the last resort."""
    ranked = sorted(sheets, key=lambda s: (s.number_rows < _FEWEST_ROWS, s.hidden, -s.number_rows))
    rivals = [sheet for sheet in ranked if sheet.number_rows >= _FEWEST_ROWS]
    first_refusal = ""
    for sheet in rivals if len(rivals) > 1 else []:
        try:
            with ExitStack() as trial:
                table.read(CaptureFile(sheet.text, trial, file.given_rate))
        except SourceError as error:
            first_refusal = first_refusal or as_note(error).fact
            continue
        if first_refusal:
            file.note(f"The sheet {quoted(ranked[0].name)} cannot be read: {first_refusal}")
        return sheet
    return ranked[0]


def _sheets_as_text(file: CaptureFile) -> list[_Sheet]:
    """Those that are not empty."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    folder, sheets = scratch_folder(file), []
    file.handle.seek(0)
    with _faults_reported():
        book = CalamineWorkbook.from_filelike(file.handle)
    with book:
        for number, listing in enumerate(book.sheets_metadata):
            if listing.typ != SheetTypeEnum.WorkSheet:
                continue
            path = folder / f"{number}.tsv"
            with _faults_reported():
                sheet = book.get_sheet_by_index(number)
                if sheet.height:
                    hidden = listing.visible != SheetVisibleEnum.Visible
                    sheets.append(_Sheet(listing.name, hidden, write_table(sheet.iter_rows, path), path))
    return sheets


@contextmanager
def _faults_reported() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, OSError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise SourceError(
            f"this is no spreadsheet, or a damaged one ({quoted(str(error))}). Save the sheet as CSV."
        ) from error
