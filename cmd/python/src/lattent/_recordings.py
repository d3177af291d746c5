"""The folder beside an archive, in which transcribe keeps its work.

ID.opus                the copy that the archive's page plays
scores/ID.npy          the frame scores; ID.part while they are being made
scores/ID.json         the file and the model that they came from
models/KEY/vocab.json  a model's tokens, and in model.json its frame shift
"""

from __future__ import annotations

import contextlib
import hashlib
import io
import itertools
import json
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._process import Error


class Folder:
    """It is locked while it is open."""

    def __init__(self, db: Path, model: str) -> None:
        self.path = db.absolute().with_name(db.name + ".audio")
        self.model = model
        self.tokens = self.path / "models" / hashlib.sha256(os.fsencode(model)).hexdigest()[:16] / "vocab.json"
        for folder in (self.path, self.path / "scores", self.path / "models", self.tokens.parent):
            folder.mkdir(exist_ok=True)
        self._lock = (self.path / "scores" / ".lock").open("w")
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._lock.close()
                raise Error(f"{db}: another transcribe is at work on it") from None

    def close(self) -> None:
        """Leaves no folder behind if nothing was done."""
        self._lock.close()
        with contextlib.suppress(OSError):  # of a folder that is not empty
            self.tokens.parent.rmdir()
            self.tokens.parent.parent.rmdir()
            (self.path / "scores" / ".lock").unlink()
            (self.path / "scores").rmdir()
            self.path.rmdir()

    def describe_model(self, vocabulary: dict[str, int], frame_shift: float) -> None:
        _write_json(self.tokens, vocabulary)
        _write_json(self.tokens.with_name("model.json"), {"name": self.model, "frame_shift": frame_shift})

    def frame_shift(self) -> float | None:
        """Returns None if the model has not been described."""
        return _read_json(self.tokens.with_name("model.json")).get("frame_shift")

    def recording(self, source: Path) -> Recording:
        """Returns a file's recording, without any work that was done on other content or by another model."""
        stat = source.stat()
        facts = {"source": str(source.resolve()), "stamp": [stat.st_size, stat.st_mtime_ns], "model": self.model}
        digest = None
        for name in _ids(source):
            recording = Recording(self.path, name)
            stored = _read_json(recording.facts)
            if facts.items() <= stored.items():
                return recording
            digest = digest or _digest(source)
            is_same_content = stored.get("digest") == digest
            # A copy in the folder with no record is the user's own.
            if is_same_content or stored.get("source") == facts["source"] or not (stored or recording.copy.exists()):
                break
        if not is_same_content or stored["model"] != self.model:
            recording.scores.unlink(missing_ok=True)
            recording.part.unlink(missing_ok=True)
        _write_json(recording.facts, {**facts, "digest": digest})
        return recording


class Recording:
    def __init__(self, folder: Path, name: str) -> None:
        self.id = name
        self.copy = folder / f"{name}.opus"
        self.scores, self.part, self.facts = (folder / "scores" / f"{name}.{kind}" for kind in ("npy", "part", "json"))
        self.unfinished_copy = folder / "scores" / f"{name}.opus.part"

    def forget_if_unused(self) -> None:
        """Gives up the id of a file of which nothing has come."""
        if not (self.part.exists() or self.copy.exists()):
            self.facts.unlink(missing_ok=True)

    def is_done(self) -> bool:
        return self.scores.exists() and self.copy.exists()


class ScoreWriter:
    """Adds frames to an unfinished .npy file, of which it keeps the whole chunks."""

    def __init__(self, recording: Recording, width: int, chunk_frames: int) -> None:
        self._recording, self._width = recording, width
        if recording.scores.exists():
            recording.scores.replace(recording.part)
        recording.part.touch()
        self._file = recording.part.open("r+b")
        start, chunk_size = len(self._header(0)), 2 * width * chunk_frames
        self.kept_chunks = max(0, recording.part.stat().st_size - start) // chunk_size
        self._frames = self.kept_chunks * chunk_frames
        self._file.truncate(start + self.kept_chunks * chunk_size)
        self._file.seek(0, os.SEEK_END)

    def _header(self, frames: int) -> bytes:
        """NumPy pads it to 128 bytes, whatever the number of frames."""
        header = io.BytesIO()
        layout = {"descr": "<f2", "fortran_order": False, "shape": (frames, self._width)}
        np.lib.format.write_array_header_1_0(header, layout)
        return header.getvalue()

    def add(self, scores: NDArray[Any]) -> None:
        self._file.write(np.maximum(scores, -1e4).astype("<f2").tobytes())
        self._file.flush()
        self._frames += len(scores)

    def finish(self) -> None:
        self._file.seek(0)
        self._file.write(self._header(self._frames))
        self._file.flush()
        os.fsync(self._file.fileno())
        self.close()
        self._recording.unfinished_copy.replace(self._recording.copy)
        self._recording.part.replace(self._recording.scores)

    def close(self) -> None:
        self._file.close()


def _ids(source: Path) -> Iterator[str]:
    """Yields the ids that a file may have: its name, then with its folder's, then with a number."""

    def plain(name: str) -> str:
        """Leaves nothing that index would take for a folder or an extension."""
        letters = re.sub(r"^\.|\\|\.(?=[A-Za-z]\w*$)", "_", unicodedata.normalize("NFC", name))
        return "".join(letter if letter.isprintable() else "_" for letter in letters) or "_"

    stem, folder = plain(source.stem), plain(source.absolute().parent.name)
    yield stem
    yield f"{folder}-{stem}"
    yield from (f"{folder}-{stem}-{number}" for number in itertools.count(2))


def _digest(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def _read_json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except FileNotFoundError:
        return {}
    except (ValueError, TypeError) as error:
        raise Error(f"{path}: the file is damaged ({error}); remove it") from None


def _write_json(path: Path, value: Any) -> None:
    unfinished = path.with_name(path.name + ".part")
    unfinished.write_text(json.dumps(value), encoding="utf-8")
    unfinished.replace(path)
