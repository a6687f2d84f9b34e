"""How much memory a workbook would take, found before it is loaded.

calamine holds the whole rectangle around a sheet's cells, so two far corners in a tiny file would end the process.
"""

from functools import cache
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from acquisition.files.formats.nested import check_unpacked
from acquisition.source import SourceError

MAX_CELLS = 20_000_000

_DIGITS = "0123456789"


def check_extent(archive: ZipFile) -> None:
    # zipfile stops at the stated size, and fails its checksum if there was more.
    check_unpacked(sum(entry.file_size for entry in archive.infolist()))
    office, open_document = _OfficeTally(), _OpenDocumentTally()
    for entry in archive.infolist():
        name = entry.filename.lower().replace("\\", "/")
        if name == "content.xml":
            tally: _Tally = open_document
        elif name.startswith("xl/") and name.endswith(".xml"):
            tally = office
        else:
            continue
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError("unknown packing")
        parser = expat.ParserCreate()
        parser.StartElementHandler = tally.start
        if tally is open_document or "sharedstrings" in name:
            parser.CharacterDataHandler = tally.text
        with archive.open(entry) as stream:
            while chunk := stream.read(1 << 20):
                parser.Parse(chunk)
        tally.end_sheet()
    check_unpacked(office.shared_cells * office.longest_shared + open_document.characters)


class _Tally:
    def __init__(self) -> None:
        self.cells = self.row = self.column = self.height = self.width = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def text(self, characters: str) -> None:
        raise NotImplementedError

    def fill(self) -> None:
        if self.row > self.height or self.column > self.width:
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
            if self.cells + self.height * self.width > MAX_CELLS:
                raise SourceError(
                    f"a sheet reaches to row {self.height} and column {self.width}, and the limit is "
                    f"{MAX_CELLS:,} cells in all. Delete stray cells, or save the sheet as CSV."
                )

    def end_sheet(self) -> None:
        self.cells += self.height * self.width
        self.row = self.column = self.height = self.width = 0


class _OfficeTally(_Tally):
    """Each cell that refers to a shared string gets a copy of it."""

    shared_cells = longest_shared = _length = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = _local(tag)
        if tag == "c":
            if place := attributes.get("r"):
                letters = place.rstrip(_DIGITS)
                self.row, self.column = int(place[len(letters) :]), _column_number(letters)
            else:
                self.column += 1
            self.shared_cells += attributes.get("t") == "s"
        elif tag in ("v", "is"):
            self.fill()
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "si":
            self._length = 0

    def text(self, characters: str) -> None:
        self._length += len(characters)
        self.longest_shared = max(self.longest_shared, self._length)


class _OpenDocumentTally(_Tally):
    """Rows and cells may be repeated any number of times."""

    characters = 0
    _rows = _copies = 1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            columns = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self.column += columns
            self._copies = self._rows * columns
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self.fill()
                self.text(attributes.get("office:string-value", ""))
        elif tag == "table:table-row":
            self._rows = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self._rows, 0
        elif tag == "table:table":
            self.end_sheet()

    def text(self, characters: str) -> None:
        self.characters += len(characters.strip()) * self._copies


def _local(tag: str) -> str:
    return tag.rpartition(":")[2] if ":" in tag else tag


@cache
def _column_number(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError("a cell has no valid address")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
