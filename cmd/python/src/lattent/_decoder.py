"""Lattent's own search, for words and entities together."""

from __future__ import annotations

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _process
from ._language_model import PathLike
from ._results import Utterance, utterance
from ._scores import as_array


class Decoder:
    """Finds words and entities, as `lattent decode` does. It is safe from threads, and can be pickled.

    Args:
        tokens: for frame scores, the model's vocabulary: its file or folder, its tokens in the order of the columns,
            or a mapping from token to column.
        lm: an n-gram model: ARPA or compiled, or with tokens a KenLM binary. Without it, frames in English are
            searched with the built-in model.
        names: names to listen for: a file, a list, or a mapping from name to type.
        model: a model from `lattent train`, in place of the built-in English one.
        language: an ISO 639 code.
        frame_rate: frames a second. The default is 50, and 100 for Kaldi's lattices.
        blank: the blank token or its column, if it cannot be worked out.
        lm_scale: the weight of the language model. For frames it is alpha, and by default follows how sure they are.
        word_penalty: added for each word. For frames it is beta.
        beam: how far behind the best a path may fall.
        dictionary: a pronunciation dictionary, to recover names by their sound.
        words: the symbol table of Kaldi's lattices.
    """

    def __init__(
        self,
        tokens: PathLike | Sequence[str] | Mapping[str, int] | None = None,
        *,
        lm: PathLike | None = None,
        names: PathLike | Iterable[str] | Mapping[str, str] | None = None,
        model: PathLike | None = None,
        language: str | None = None,
        frame_rate: float | None = None,
        blank: str | int | None = None,
        lm_scale: float | None = None,
        word_penalty: float | None = None,
        beam: float | None = None,
        dictionary: PathLike | None = None,
        words: PathLike | None = None,
    ) -> None:
        paths = {"lm": lm, "model": model, "dict": dictionary, "words": words}
        contents = {}
        if tokens is None or isinstance(tokens, (str, os.PathLike)):
            paths["tokens"] = tokens
        else:
            listed = json.dumps(dict(tokens) if isinstance(tokens, Mapping) else list(tokens))
            contents["tokens"] = {"name": "tokens.json", "content": listed}
        if names is None or isinstance(names, (str, os.PathLike)):
            paths["names"] = names
        elif table := _name_list(names):
            contents["names"] = {"name": "names.csv", "content": table}
        if frame_rate is not None and not frame_rate > 0:
            raise ValueError("frame_rate must be more than zero")

        files = {flag: os.path.abspath(path) for flag, path in paths.items() if path is not None}
        settings = {"language": language, "blank": blank, "frame-shift": frame_rate and 1 / frame_rate}
        settings.update({"lm-scale": lm_scale, "word-penalty": word_penalty, "beam": beam})
        flags = {**files, **{flag: str(value) for flag, value in settings.items() if value is not None}}
        self._has_tokens = tokens is not None
        self._handle = _process.handle("open_decoder", {"flags": flags, "files": contents}, files.values())
        self._handle.open()

    def decode(self, scores: Any, *, nbest: int = 0, lattice: bool = False) -> Utterance:
        """Searches a (frames, tokens) array or tensor of logits, log probabilities or probabilities.

        The result also has the nbest best word strings, and the lattice if that is asked for.
        """
        array = as_array(scores)
        if array.ndim != 2 and (array.ndim != 3 or len(array) != 1):
            raise ValueError(
                f"the scores have the shape {array.shape}, not (frames, tokens); a batch is for decode_batch"
            )
        return self._search(array, nbest, lattice)[0]

    def decode_batch(self, scores: Any, *, nbest: int = 0, lattice: bool = False) -> list[Utterance]:
        """Does decode for each item of a (batch, frames, tokens) array, on all cores. Rows of -100 are padding."""
        array = as_array(scores)
        if array.ndim != 3:
            raise ValueError(f"the scores have the shape {array.shape}, not (batch, frames, tokens)")
        return self._search(array, nbest, lattice) if len(array) else []

    def _search(self, array: NDArray[Any], nbest: int, lattice: bool) -> list[Utterance]:
        if not self._has_tokens:
            raise ValueError("frame scores need a Decoder that was given tokens")
        file = io.BytesIO()
        np.save(file, np.ascontiguousarray(array, None if array.dtype.kind == "f" else np.float32))
        found = _process.call("decode_scores", _extras(nbest, lattice), [self._handle], [file.getbuffer()])
        return [utterance(each) for each in found]

    def decode_files(
        self, *paths: PathLike, nbest: int = 0, lattice: bool = False, skip_bad: bool = False
    ) -> list[Utterance]:
        """Decodes files, folders or tar archives on all cores: scores if there are tokens, or else any other input.

        With skip_bad, an input that fails gives a warning and not an Error.
        """
        args = {"paths": [os.path.abspath(path) for path in paths], "skip_bad": skip_bad, **_extras(nbest, lattice)}
        return [utterance(each) for each in _process.call("decode_files", args, [self._handle])]

    def decode_text(self, text: str) -> Utterance:
        """Finds the entities of a text, as one utterance."""
        return utterance(_process.call("decode_text", {"text": text}, [self._handle])[0])

    def close(self) -> None:
        """Frees the models' memory now, and not when the object is collected. A later call loads them again."""
        self._handle.close()


def _extras(nbest: int, lattice: bool) -> dict[str, Any]:
    if not 0 <= nbest <= 1_000_000:
        raise ValueError("nbest must be from 0 to 1000000")
    return {"nbest": int(nbest), "lattice": bool(lattice)}


def _name_list(names: Iterable[str] | Mapping[str, str]) -> str:
    """Returns the names as CSV, or "" if there are none."""
    typed = names.items() if isinstance(names, Mapping) else ((name, "") for name in names)
    rows = [(" ".join(name.split()), kind) for name, kind in typed if name.strip()]
    text = io.StringIO()
    if rows:
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows([("name", "type"), *rows])
    return text.getvalue()
