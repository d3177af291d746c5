"""The transcribe command: audio to frame scores, and those into an archive."""

from __future__ import annotations

import argparse
import contextlib
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm

from . import _audio
from ._acoustic import AcousticModel
from ._archive import Archive
from ._process import PROGRAM, Error
from ._recordings import Folder, Recording, ScoreWriter

# A model hears each chunk with some overlap on both sides, because it is least sure at the edges.
_CHUNK_SECONDS, _OVERLAP_SECONDS = 16, 2
_SHORTEST_SECONDS = 0.1  # below which a model may refuse its input

_MEDIA_NAME = re.compile(
    r"[^.].*\.(3gp|aac|ac3|aifc?|aiff|amr|ape|asf|au|avi|caf|dv|flac|flv|m2ts|m4[abv]|mk[av]|mov|mp[234]|mpe?g|mts|mxf"
    r"|og[agv]|opus|r[am]|sph|ts|vob|w64|wav|webm|wm[av]|wv)",
    re.IGNORECASE | re.DOTALL,
)


class Transcriber:
    """One run. It loads the model only if some file needs it."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._options = options
        self._model: AcousticModel | None = None
        self._waiting: list[Recording] = []  # for index
        self._next_index = 0.0
        self._failed = False

    def run(self) -> int:
        """Returns the exit status. An exception means that no file can be done."""
        options = self._options
        for path in (options.lm, options.names):
            if path and not path.is_file():
                raise Error(f"{path}: there is no such file")
        if options.db.exists() and options.db.stat().st_size:
            Archive(options.db).close()  # a wrong file should not come to light only after hours
        sources = list({source.resolve(): source for path in options.audio for source in self._find(path)}.values())
        if not sources:
            return 1
        model = str(Path(options.model).resolve()) if os.path.isdir(options.model) else options.model
        with contextlib.closing(Folder(options.db, model)) as folder:
            new = old = 0
            for number, source in enumerate(sources, 1):
                was_done = self._take(folder, source, f"{number}/{len(sources)} {source.name}")
                new, old = new + (was_done is False), old + (was_done is True)
                # The archive can be searched as it grows, but each index loads the language model.
                if time.monotonic() > self._next_index or len(self._waiting) == 200:
                    self._index(folder)
            self._index(folder)
        _say(f"{new} transcribed, {old} already done, {len(sources) - new - old} failed")
        if new + old:
            _say(f"to search and listen: python -m lattent serve --db {options.db}")
        return int(self._failed)

    def _fail(self, message: object) -> None:
        self._failed = True
        _say(message)

    def _find(self, path: Path) -> Iterator[Path]:
        if path.is_file():
            yield path
            return
        if not path.is_dir():
            self._fail(f"{path}: there is no such file or folder")
            return
        found = False
        for parent, folders, names in os.walk(path, onerror=self._fail):
            # The copies that were made for an archive are not new recordings.
            folders[:] = sorted(name for name in folders if name[0] != "." and not _is_work(Path(parent, name)))
            for source in sorted(Path(parent, name) for name in names if _MEDIA_NAME.fullmatch(name)):
                if source.is_file():
                    found = True
                    yield source
        if not found:
            self._fail(f"{path}: the folder has no audio or video files")

    def _take(self, folder: Folder, source: Path, title: str) -> bool | None:
        """Returns whether the file had been done before, or None if it fails."""
        try:
            recording = folder.recording(source)
        except (Error, OSError) as error:
            self._fail(error)
            return None
        was_done = recording.is_done() and folder.frame_shift() is not None
        try:
            if not was_done:
                with contextlib.closing(_audio.Sound(source)) as sound:
                    _score(self._load_model(folder), sound, recording, title)
        except _audio.AudioError as error:
            self._fail(error)
            return None
        finally:
            recording.forget_if_unused()
        if recording.scores not in (each.scores for each in self._waiting):
            self._waiting.append(recording)
        return was_done

    def _load_model(self, folder: Folder) -> AcousticModel:
        if self._model is None:
            _say(f"loading {self._options.model}")
            self._model = AcousticModel(self._options.model, self._options.device)
            folder.describe_model(self._model.vocabulary, self._model.hop / self._model.rate)
        return self._model

    def _index(self, folder: Folder) -> None:
        if not self._waiting:
            return
        options = self._options
        flags = {"db": options.db, "tokens": folder.tokens, "frame-shift": folder.frame_shift()}
        flags.update({"lm": options.lm, "names": options.names, "language": options.language})
        command = [PROGRAM, "index", *(f"--{name}={value}" for name, value in flags.items() if value is not None)]
        paths = [str(recording.scores) for recording in self._waiting]
        done = subprocess.run([*command, *paths], stderr=subprocess.PIPE, encoding="utf-8", errors="replace")
        if done.returncode == 2:
            raise Error(done.stderr.strip().removeprefix("lattent: "))
        if done.returncode:
            self._fail(done.stderr.strip() or f"index ended with status {done.returncode}")
        else:
            for line in done.stderr.splitlines():
                if line.startswith("warning: "):
                    _say(line)
        self._waiting, self._next_index = [], time.monotonic() + 60


def _is_work(folder: Path) -> bool:
    return folder.suffix == ".audio" and (folder / "scores" / ".lock").exists()


def _score(model: AcousticModel, sound: _audio.Sound, recording: Recording, title: str) -> None:
    """Writes a recording's scores and its copy. After a stop, it reads all the audio but scores only the rest."""
    chunk_frames, overlap_frames = (seconds * model.rate // model.hop for seconds in (_CHUNK_SECONDS, _OVERLAP_SECONDS))
    with contextlib.ExitStack() as stack:
        writer = stack.enter_context(contextlib.closing(ScoreWriter(recording, model.width, chunk_frames)))
        progress = stack.enter_context(contextlib.closing(_Progress(title, sound.seconds)))
        blocks = _audio.copied(sound.samples(model.rate), model.rate, recording.unfinished_copy)
        stack.enter_context(contextlib.closing(blocks))
        chunks = _audio.chunks(blocks, chunk_frames * model.hop, overlap_frames * model.hop)
        for number, (samples, start, end) in enumerate(chunks):
            if number >= writer.kept_chunks and len(samples) >= _SHORTEST_SECONDS * model.rate:
                writer.add(model.scores(samples)[start // model.hop : end and end // model.hop])
            progress.add(len(samples[start:end]) / model.rate)
        writer.finish()
    _say(f"{title}: {tqdm.format_interval(progress.seconds)} of audio, as {recording.id}")
    if sound.damaged_packets:
        _say(f"warning: {sound.path}: {sound.damaged_packets} damaged packets were left out")


class _Progress:
    """A bar on a terminal, and a line now and then in a log."""

    def __init__(self, title: str, total: float | None) -> None:
        self.seconds = 0.0
        self._title, self._shown = title, time.monotonic()
        self._of = f" of {tqdm.format_interval(total)}" if total else ""
        self._bar = tqdm(desc=title, total=total and round(total), unit="s", leave=False, disable=None)

    def add(self, seconds: float) -> None:
        self._bar.update(round(self.seconds + seconds) - round(self.seconds))
        self.seconds += seconds
        if self._bar.disable and time.monotonic() - self._shown > 10:
            self._shown = time.monotonic()
            _say(f"{self._title}: {tqdm.format_interval(self.seconds)}{self._of} so far")

    def close(self) -> None:
        self._bar.close()


def _say(message: object) -> None:
    print(message, file=sys.stderr, flush=True)
