"""The zipped package that .xlsx and .xlsb files share: its parts, and the links between them."""

import posixpath
import zipfile
from urllib.parse import unquote
from xml.etree import ElementTree


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._members = {name.replace("\\", "/").lstrip("/").lower(): name for name in archive.namelist()}
        books = [part for kind, part in self._links("").values() if kind == "officeDocument"]
        self.workbook = books[0] if books else self._members["xl/workbook.xml"]
        self.links = self._links(self.workbook)
        """By its id, the kind of each part that the workbook links to, and its name in the archive."""

    def part(self, kind: str) -> bytes | None:
        """The content of the workbook's part of this kind, such as "styles"."""
        names = [name for other, name in self.links.values() if other == kind]
        return self.archive.read(names[0]) if names else None

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part.replace("\\", "/"))
        listing = self._members.get(posixpath.join(folder, "_rels", f"{name}.rels").lower())
        links = {}
        for link in ElementTree.fromstring(self.archive.read(listing)) if listing else ():
            target = posixpath.normpath(
                posixpath.join(folder, unquote(link.get("Target", "")).replace("\\", "/"))
            )
            if member := self._members.get(target.lstrip("/").lower()):
                links[link.get("Id", "")] = link.get("Type", "").rpartition("/")[2], member
        return links
