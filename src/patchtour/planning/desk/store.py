"""The folder in which a desk keeps its work. A file is written whole or not at all."""

import hashlib
import json
import tempfile
from collections.abc import Collection
from pathlib import Path
from typing import Any

from patchtour.report.files import whole_file


class Store:
    """*Blobs* are named by their digests, and never change. *Notes* have fixed names, and are replaced."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._blobs = folder, folder / "blobs"
        self._blobs.mkdir(parents=True, exist_ok=True)

    def put(self, data: bytes) -> str:
        digest = hashlib.sha256(data).hexdigest()
        if not (path := self._blobs / digest).exists():
            with whole_file(path) as file:
                file.write(data)
        return digest

    def get(self, digest: str) -> bytes:
        return (self._blobs / digest).read_bytes()

    def put_json(self, value: Any) -> str:
        return self.put(json.dumps(value).encode())

    def get_json(self, digest: str) -> Any:
        return json.loads(self.get(digest))

    def keep_only(self, digests: Collection[str]) -> None:
        for path in self._blobs.iterdir():
            if path.name not in digests:
                path.unlink()

    def set_aside(self) -> Path:
        """Move the revisions to a new folder, which is returned, and begin with none."""
        aside = Path(tempfile.mkdtemp(prefix="unreadable-", dir=self.folder))
        for path in self._blobs, self.folder / "history.json":
            path.rename(aside / path.name)
        self._blobs.mkdir()
        return aside

    def note(self, name: str) -> Any:
        """None if there is no such note yet."""
        path = self.folder / f"{name}.json"
        return json.loads(path.read_bytes()) if path.exists() else None

    def set_note(self, name: str, value: Any) -> None:
        with whole_file(self.folder / f"{name}.json") as file:
            file.write(json.dumps(value).encode())
