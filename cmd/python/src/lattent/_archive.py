"""Searching an archive."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Literal

from . import _process
from ._language_model import PathLike
from ._results import Hit, from_json


class Archive:
    """An archive that `lattent index` or `transcribe` made. It is only read, and may grow while it is open."""

    def __init__(self, path: PathLike) -> None:
        path = os.path.abspath(path)
        self._handle = _process.handle("open_archive", {"path": path}, [path])
        self._handle.open()

    def search(
        self,
        query: str,
        *,
        limit: int = 20,
        min_score: float = 0.0,
        type: str | None = None,
        recording: str | None = None,
        from_date: str | None = None,
        to_date: str | None = None,
        where: Mapping[str, str] | None = None,
        sound: Literal["auto", "always", "never"] = "auto",
    ) -> list[Hit]:
        """Returns the moments at which a word or phrase was probably said, likeliest first.

        Args:
            min_score: the least probability of a hit.
            type: only entities of this type, such as PER.
            recording: only in the recording with this id.
            from_date, to_date: only in recordings of these dates, such as "2008", "2008-03" or "2008-03-21".
            where: only in recordings whose metadata has these values.
            sound: when to search by sound too. "auto" does for words that no lattice held.
        """
        if limit < 1 or not 0 <= min_score <= 1 or sound not in ("auto", "always", "never"):
            raise ValueError("limit must be at least 1, min_score from 0 to 1, and sound auto, always or never")
        args = {"text": query, "limit": int(limit), "least": float(min_score), "sound": sound, "type": type}
        filters = {"recording": recording, "from": from_date, "to": to_date, "metadata": dict(where or {})}
        return [from_json(Hit, hit) for hit in _process.call("search", {**args, **filters}, [self._handle])]

    def close(self) -> None:
        """Closes the file now, and not when the object is collected. A later search opens it again."""
        self._handle.close()
