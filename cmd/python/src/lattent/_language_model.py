"""An n-gram model with its weights, and the folder in which pyctcdecode stores them."""

from __future__ import annotations

import json
import logging
import numbers
import os
import shutil
from collections.abc import Callable, Collection
from typing import Any, TypeVar, Union

from . import _process

logger = logging.getLogger("lattent")

PathLike = Union[str, "os.PathLike[str]"]
_Parsed = TypeVar("_Parsed")

_WEIGHTS, _UNIGRAMS = "attrs.json", "unigrams.txt"


class LanguageModel:
    """An n-gram model for a BeamSearchDecoderCTC.

    Args:
        kenlm_model: the path of an ARPA file, a KenLM binary or a compiled model; or a kenlm.Model, for its path.
        unigrams: the words that count as known. With them, a beam is penalised only once it spells none of them.
        alpha: the weight of the model's log probabilities.
        beta: added for each word.
        unk_score_offset: added to the log10 probability of an unknown word.
        score_boundary: whether the frames are a whole sentence, between <s> and </s>.
    """

    JSON_ATTRS = ("alpha", "beta", "unk_score_offset", "score_boundary")

    def __init__(
        self,
        kenlm_model: Any,
        unigrams: Collection[str] | None = None,
        alpha: float = 0.5,
        beta: float = 1.5,
        unk_score_offset: float = -10.0,
        score_boundary: bool = True,
    ) -> None:
        self.alpha, self.beta = alpha, beta
        self.unk_score_offset, self.score_boundary = unk_score_offset, score_boundary
        is_path = isinstance(kenlm_model, (str, bytes, os.PathLike))
        self._path = os.path.abspath(os.fsdecode(kenlm_model if is_path else kenlm_model.path))
        own_words = unigrams is None and _is_compiled(self._path)
        words = [] if unigrams is None else sorted(word for word in set(unigrams) if word and "\n" not in word)
        args = {"path": self._path, "unigrams": "\n".join(words), "own_words": own_words}
        self._handle = _process.handle("open_lm", args, [self._path])
        try:
            facts = self._handle.open()
        except _process.Error as error:
            raise OSError(str(error)) from None
        self._order: int = facts["order"]
        words, lacked = facts.get("words", words), set(facts["lacked"] or ())
        self._unigrams = "\n".join(word for i, word in enumerate(words) if i not in lacked)
        if not words:
            logger.warning("Without unigrams every unfinished word is penalised as unknown, which costs accuracy.")
        elif len(lacked) > 0.9 * len(words):
            logger.warning("%s lacks %d of the %d unigrams.", self._path, len(lacked), len(words))

    @property
    def order(self) -> int:
        """The length of the longest n-grams."""
        return self._order

    @property
    def serializable_attrs(self) -> dict[str, Any]:
        """The content of attrs.json."""
        return {name: (bool if name == "score_boundary" else float)(getattr(self, name)) for name in self.JSON_ATTRS}

    def reset_params(self, **params: Any) -> None:
        """Sets those of alpha, beta, unk_score_offset and score_boundary that are given and are not None."""
        given = {name: params[name] for name in self.JSON_ATTRS if params.get(name) is not None}
        for name, value in given.items():
            kind, described = (bool, "True or False") if name == "score_boundary" else (numbers.Real, "a number")
            if not isinstance(value, kind):
                raise ValueError(f"{name} must be {described}, not {value!r}")
        vars(self).update(given)

    def save_to_dir(self, filepath: PathLike, unigram_encoding: str | None = None) -> None:
        """Writes the weights, the unigrams and a copy of the model into a folder."""
        shutil.copy2(self._path, filepath)
        with open(os.path.join(filepath, _UNIGRAMS), "w", encoding=unigram_encoding or "utf-8") as file:
            file.write(self._unigrams and self._unigrams + "\n")
        with open(os.path.join(filepath, _WEIGHTS), "w", encoding="utf-8") as file:
            json.dump(self.serializable_attrs, file)

    @staticmethod
    def parse_directory_contents(filepath: PathLike) -> dict[str, str]:
        """Returns the paths of a saved model's three files, or raises ValueError."""
        names = visible_names(filepath)
        others = [name for name in names if name not in (_WEIGHTS, _UNIGRAMS)]
        if len(names) != 3 or len(others) != 1:
            raise ValueError(f"{filepath} should hold {_WEIGHTS}, {_UNIGRAMS} and one model, but holds {names}")
        parts = {"json_attrs": _WEIGHTS, "unigrams": _UNIGRAMS, "kenlm": others[0]}
        return {part: os.path.join(filepath, name) for part, name in parts.items()}

    @classmethod
    def load_from_dir(cls, filepath: PathLike, unigram_encoding: str | None = None) -> LanguageModel:
        """Opens what save_to_dir wrote."""
        paths = cls.parse_directory_contents(filepath)
        weights = parse_file(paths["json_attrs"], json.loads)
        if not isinstance(weights, dict) or set(weights) != set(cls.JSON_ATTRS):
            raise ValueError(f"{paths['json_attrs']} should give {', '.join(cls.JSON_ATTRS)}, and nothing else")
        try:
            with open(paths["unigrams"], encoding=unigram_encoding or "utf-8-sig") as file:
                unigrams = file.read().splitlines()
        except UnicodeDecodeError as error:
            raise ValueError(f"{paths['unigrams']}: {error}; give unigram_encoding") from None
        return cls(paths["kenlm"], unigrams, **weights)


def parse_file(path: str, parse: Callable[[str], _Parsed]) -> _Parsed:
    """Puts the path before the cause of any ValueError."""
    try:
        with open(path, encoding="utf-8-sig") as file:
            return parse(file.read())
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def visible_names(folder: PathLike) -> list[str]:
    return sorted(name for name in os.listdir(folder) if not name.startswith((".", "__")))


def _is_compiled(path: str) -> bool:
    with open(path, "rb") as file:
        return file.read(8) == b"\x89LATTENT"


def arpa_unigrams(path: PathLike) -> set[str]:
    """Returns the words of an ARPA file that pyctcdecode takes as known, which are those with a back-off weight."""
    words, within = set(), False
    with open(path, encoding="utf-8", errors="replace") as file:
        for line in file:
            if line.startswith("\\"):
                if within:
                    break
                within = line.strip() == "\\1-grams:"
            elif within:
                fields = line.strip().split("\t")
                if len(fields) != 3:
                    fields = line.split()
                if len(fields) == 3:
                    words.add(fields[1])
    return words
