"""The parts of an .xlsx file, for what its values do not show: formulas, comments, pictures and properties."""

from __future__ import annotations

import io
import posixpath
import re
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from maintenance_tool._errors import InputError
from maintenance_tool._files.access import reading
from maintenance_tool._files.sheet_xml import column_number, whole_rows

WORKBOOK_PART = "xl/workbook.xml"
Spot = tuple[int, int]  # row and column, from 1
_FORMULA_CELL = re.compile(rb"""<c [^>]*?\br=["']([A-Z]+[0-9]+)["'][^>]*(?<!/)>\s*<f[ />]""")


class Comment(NamedTuple):
    """A note on a cell. Excel keeps the whole of a threaded comment as a note too."""

    text: str
    author: str


def spot_of(address: str) -> Spot:
    """The row and column of an address such as B6."""
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]), column_number(letters)


class Package:
    """A workbook file that `open_book` has accepted."""

    def __init__(self, path: Path, content: bytes) -> None:
        self._path = path
        self._zip = ZipFile(io.BytesIO(content))
        self._entries = {name.replace("\\", "/"): name for name in self._zip.namelist()}

    @staticmethod
    def open(path: Path) -> Package | None:
        """None for a workbook of another format."""
        with reading(path) as file:
            content = file.read()
        try:
            package = Package(path, content)
        except BadZipFile:
            return None
        return package if WORKBOOK_PART in package._entries else None

    def read(self, part: str) -> bytes:
        """A part's content; empty if there is no such part."""
        try:
            return self._zip.read(self._entries[part]) if part in self._entries else b""
        except (BadZipFile, zlib.error):
            raise self._damaged() from None

    def xml(self, part: str) -> ElementTree.Element:
        """A part's root element; an empty one if there is no such part."""
        try:
            return ElementTree.fromstring(self.read(part) or b"<none/>")
        except ElementTree.ParseError:
            raise self._damaged() from None

    def _damaged(self) -> InputError:
        return InputError(f"{self._path} is damaged. Open it in Excel and save it, or fetch it again.")

    def linked(self, part: str, *kinds: str) -> dict[str, str]:
        """The parts of these kinds that a part links to, by the link's id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:]
            for link in self.xml(f"{folder}/_rels/{name}.rels")
            if link.attrib["Type"].rpartition("/")[2] in kinds
        }

    @property
    def sheets(self) -> dict[str, str]:
        """Each sheet's part, by its name, in the order of the tabs."""
        parts = self.linked(WORKBOOK_PART, "worksheet", "chartsheet")
        return {
            sheet.attrib["name"]: parts.get(link, "")
            for sheet in self.xml(WORKBOOK_PART).iterfind(".//{*}sheet")
            for attribute, link in sheet.items()
            if attribute.endswith("}id")
        }

    def formula_cells(self, sheet: str) -> set[Spot]:
        """The cells of a sheet that hold a formula."""
        blocks = whole_rows(io.BytesIO(self.read(self.sheets[sheet])))
        return {spot_of(address.decode()) for xml in blocks for address in _FORMULA_CELL.findall(xml)}

    def comments(self, sheet: str) -> Iterator[tuple[Spot, Comment]]:
        """A sheet's comments."""
        for part in self.linked(self.sheets[sheet], "comments").values():
            root = self.xml(part)
            authors = {str(at): author.text or "" for at, author in enumerate(root.iterfind(".//{*}author"))}
            for comment in root.iterfind(".//{*}comment"):
                text = "".join(run.text or "" for run in comment.iterfind(".//{*}t"))
                yield spot_of(comment.attrib["ref"]), Comment(text, authors.get(comment.get("authorId", ""), ""))

    def changed(self, parts: Mapping[str, bytes | None]) -> bytes:
        """The file with these parts replaced, or for None removed. Every other part stays as it is."""
        content = io.BytesIO()
        with ZipFile(content, "w", ZIP_DEFLATED) as copy:
            for part in self._entries:
                new = parts[part] if part in parts else self.read(part)
                if new is not None:
                    copy.writestr(part, new)
        return content.getvalue()
