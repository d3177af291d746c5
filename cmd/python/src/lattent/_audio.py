"""Audio and video files, through the FFmpeg that PyAV brings."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from pathlib import Path
from typing import Any

import av
import numpy as np
from numpy.typing import NDArray

from ._process import Error

Samples = NDArray[np.float32]


class AudioError(Error):
    """One file cannot be read."""


class Sound:
    """The first audio stream of a file, in one channel."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.damaged_packets = 0
        try:
            self._file = _open(path)
        except av.FFmpegError as error:
            raise AudioError(f"{path}: cannot read it as audio or video: {error.strerror}") from None
        if not self._file.streams.audio:
            self.close()
            raise AudioError(f"{path}: the file has no audio")
        self.seconds = self._file.duration / av.time_base if self._file.duration else None

    def close(self) -> None:
        self._file.close()

    def samples(self, rate: int) -> Iterator[Samples]:
        resampler, form = av.AudioResampler(), None
        for frame in self._frames():
            converted: list[av.AudioFrame] = []
            if form != (frame.format.name, frame.layout.name, frame.rate):  # a broadcast may change in the middle
                converted = resampler.resample(None) if form else []
                form = (frame.format.name, frame.layout.name, frame.rate)
                resampler = av.AudioResampler("flt", "mono", rate)
            frame.pts = None
            yield from map(_to_samples, converted + resampler.resample(frame))
        if form:
            yield from map(_to_samples, resampler.resample(None))
        elif self.damaged_packets:
            raise AudioError(f"{self.path}: none of its audio can be decoded")

    def _frames(self) -> Iterator[av.AudioFrame]:
        try:
            for packet in self._file.demux(self._file.streams.audio[0]):
                try:
                    yield from packet.decode()
                except av.InvalidDataError:
                    self.damaged_packets += 1
        except av.FFmpegError as error:
            raise AudioError(f"{self.path}: cannot read its audio: {error.strerror}") from None


def _open(path: Path) -> av.container.InputContainer:
    # A playlist could otherwise name a server.
    settings: dict[str, Any] = {"options": {"protocol_whitelist": "file"}}
    try:
        file: av.container.InputContainer = av.open(str(path.absolute()), "r", **settings)
    except UnicodeDecodeError:  # in a tag; the latest PyAV neither raises this nor has the argument
        settings["metadata_errors"] = "ignore"
        file = av.open(str(path.absolute()), "r", **settings)
    return file


def _to_samples(frame: av.AudioFrame) -> Samples:
    return np.nan_to_num(np.asarray(frame.to_ndarray()[0], np.float32), posinf=1, neginf=-1)


def copied(blocks: Iterable[Samples], rate: int, path: Path) -> Generator[Samples, None, None]:
    """Passes samples on, and writes them as Opus, which browsers play."""
    with open(path, "wb") as file, av.open(file, "w", format="ogg") as copy:
        stream = copy.add_stream("libopus", rate=16000, layout="mono", options={"b": "24000", "compression_level": "3"})
        assert isinstance(stream, av.AudioStream)
        written = 0
        for block in blocks:
            frame = av.AudioFrame.from_ndarray(block[None], format="flt", layout="mono")
            frame.rate, frame.pts = rate, written
            written += len(block)
            copy.mux(stream.encode(frame))
            yield block
        if written:
            copy.mux(stream.encode(None))


def chunks(blocks: Iterable[Samples], size: int, overlap: int) -> Iterator[tuple[Samples, int, int | None]]:
    """Yields stretches of size samples, each with overlap more on both sides, and where in that it starts and ends.

    The last has no end, and may be longer by up to overlap.
    """
    held: list[Samples] = []
    count = start = 0
    for block in blocks:
        held.append(block)
        count += len(block)
        while count >= start + size + overlap:
            samples = np.concatenate(held)
            yield samples[: start + size + overlap], start, start + size
            held, start = [samples[start + size - overlap :]], overlap
            count = len(held[0])
    if count:
        yield np.concatenate(held), start, None
