"""Frame scores on their way to the beam search."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

_TOKEN_SCORE = np.dtype([("frame", "<i4"), ("token", "<i4"), ("score", "<f8")])
_LEAST_SCORE = math.log(1e-15)


def as_array(scores: Any) -> NDArray[Any]:
    """Takes an array, nested lists, or a PyTorch tensor of any float type on any device."""
    if hasattr(scores, "detach"):
        scores = scores.detach().cpu()
        if scores.element_size() < 4:  # NumPy has no bfloat16
            scores = scores.float()
    array = np.asarray(scores)
    if array.dtype.kind not in "fiub":
        raise ValueError(f"scores must be real numbers, not {array.dtype}")
    return array


def likely_tokens(logits: Any, width: int, least: float) -> bytes:
    """Returns each frame's best token, and any other whose log probability is at least least."""
    scores = as_array(logits)
    if scores.ndim != 2 or scores.shape[1] != width:
        hint = "; it may be transposed" if scores.ndim == 2 and scores.shape[0] == width else ""
        raise ValueError(f"the scores have the shape {scores.shape}, and the labels call for (frames, {width}){hint}")
    are_probabilities = _are_probabilities(scores)
    parts = []
    for first, block in _blocks(scores):
        rows, best = np.arange(len(block)), block.argmax(axis=1)
        peaks = block[rows, best]  # a NaN counts as the largest
        if not np.isfinite(peaks).all():
            frame = int(np.isfinite(peaks).argmin())
            raise ValueError(f"the best score of frame {first + frame} is {peaks[frame]}")
        if are_probabilities:
            logs = np.log(np.clip(block, 1e-15, 1))
        else:
            logs = block - peaks[:, None]
            logs -= np.log(np.exp(logs).sum(axis=1, keepdims=True))
        likely = logs >= (least if least > _LEAST_SCORE else -math.inf)
        likely[rows, best] = True
        cells = np.flatnonzero(likely)
        part = np.empty(len(cells), _TOKEN_SCORE)
        part["frame"], part["token"] = first + cells // width, cells % width
        part["score"] = np.maximum(logs.ravel()[cells], _LEAST_SCORE)
        parts.append(part.tobytes())
    return b"".join(parts)


def _are_probabilities(scores: NDArray[Any]) -> bool:
    if not scores.size or scores[0].min() < 0 or scores.min() < 0:
        return False
    return bool(abs(scores.sum(axis=1, dtype=np.float64).mean() - 1) < 1e-3)


def _blocks(scores: NDArray[Any]) -> Iterator[tuple[int, NDArray[Any]]]:
    """Yields a few frames at a time, so that working on them takes little memory."""
    frames = max(1, (1 << 16) // scores.shape[1])
    kind = np.float32 if scores.dtype.kind == "f" and scores.itemsize <= 4 else np.float64
    for first in range(0, len(scores), frames):
        yield first, np.ascontiguousarray(scores[first : first + frames], dtype=kind)
