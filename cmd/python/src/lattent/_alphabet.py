"""A model's labels, in the form that pyctcdecode stores them."""

from __future__ import annotations

import json
import logging
import re
from collections.abc import Iterable

logger = logging.getLogger("lattent")

_MARKER = re.compile(r"[<\[](.+)[>\]]")


class Alphabet:
    """The text of each column of scores. "" is the blank. Words are parted by " ", or in BPE begin with "▁"."""

    def __init__(self, labels: list[str], is_bpe: bool) -> None:
        self._labels, self._is_bpe = list(labels), is_bpe

    @property
    def labels(self) -> list[str]:
        return list(self._labels)

    @property
    def is_bpe(self) -> bool:
        return self._is_bpe

    @classmethod
    def build_alphabet(cls, labels: Iterable[str]) -> Alphabet:
        """Takes a model's own labels, in the order of its columns. If none is the blank, that is one more column."""
        labels = list(labels)
        if len(set(labels)) < len(labels):
            twice = next(label for label in labels if labels.count(label) > 1)
            raise ValueError(f"the label {twice!r} is listed more than once")
        is_bpe = any(label.startswith(("##", "▁")) for label in labels)
        if is_bpe and any(" " in label for label in labels):
            raise ValueError("the labels have pieces of words, marked by ▁ or ##, and so none may hold a space")
        if any(label.startswith("##") for label in labels):
            labels = [_from_wordpiece(label) for label in labels]

        meanings = {"pad": "", "unk": "▁⁇▁" if is_bpe else "⁇"}
        labels = [meanings.get(_marker(label), label) for label in labels]
        if not is_bpe:
            for usual, stand_in in [(" ", "|"), ("", "_")]:
                if usual not in labels and stand_in in labels:
                    labels[labels.index(stand_in)] = usual
            if " " not in labels:
                logger.warning("No label is a space or |, so each transcript will be one word.")
        return cls(labels if "" in labels else [*labels, ""], is_bpe)

    def dumps(self) -> str:
        """Returns the content of alphabet.json."""
        return json.dumps({"labels": self._labels, "is_bpe": self._is_bpe})

    @classmethod
    def loads(cls, s: str) -> Alphabet:
        """Reads what dumps returned."""
        stored = json.loads(s)
        if not isinstance(stored, dict) or set(stored) != {"labels", "is_bpe"}:
            raise ValueError('an alphabet is a JSON object with "labels" and "is_bpe", and nothing else')
        return cls(stored["labels"], stored["is_bpe"])


def _marker(label: str) -> str:
    """Returns the name in a label such as <pad> or [UNK], or else ""."""
    found = _MARKER.fullmatch(label)
    return found[1].lower() if found else ""


def _from_wordpiece(label: str) -> str:
    """WordPiece marks the pieces that go on with a word, and SentencePiece those that begin one."""
    if label.startswith("##"):
        return label[2:]
    return label if label in ("", "▁", "▁⁇▁") or _marker(label) else "▁" + label
