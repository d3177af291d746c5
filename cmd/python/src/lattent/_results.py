"""What decoding and searching return. Times are in seconds, or None where the input has none."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast


@dataclass(frozen=True)
class Word:
    text: str
    confidence: float
    """The probability that it is right."""
    start: float | None = None
    end: float | None = None


@dataclass(frozen=True)
class Entity:
    type: str
    text: str
    confidence: float
    first_word: int
    last_word: int
    """Indices into the utterance's words."""
    start: float | None = None
    end: float | None = None
    name: str | None = None
    """The one form under which all mentions of this person, place or organisation are listed."""
    wikidata: str | None = None


@dataclass(frozen=True)
class Hypothesis:
    """One of the N best word strings."""

    text: str
    score: float
    """The natural log of its best path's weight. Only differences within an utterance have meaning."""


@dataclass(frozen=True)
class Link:
    """A link of a lattice, from one node to a later one. Scores are natural logs, before any scale."""

    source: int
    target: int
    word: str | None
    """None for silence and for a link that only joins nodes."""
    acoustic: float
    lm: float
    posterior: float
    start: float | None = None
    end: float | None = None


@dataclass(frozen=True)
class Lattice:
    """Every path leads from node 0 to the highest node."""

    links: list[Link] = field(repr=False)
    slf: str = field(repr=False)
    """The lattice as HTK's Standard Lattice Format, which `lattent lattice convert` turns into any other."""


@dataclass(frozen=True)
class Utterance:
    id: str
    text: str
    words: list[Word]
    entities: list[Entity]
    confidence: float
    """The probability that no word is wrong."""
    recording: str | None = None
    speaker: str | None = None
    nbest: list[Hypothesis] = field(default_factory=list)
    lattice: Lattice | None = None


@dataclass(frozen=True)
class Hit:
    """A moment at which a query was probably said."""

    id: str
    """That of the utterance."""
    recording: str
    score: float
    """The probability that it was."""
    heard: str
    """What the transcript has at that moment, which need not be the query."""
    text: str
    """The same, with the words around it."""
    found: str
    """In the "transcript", in the "lattice" or by "sound"."""
    start: float | None = None
    end: float | None = None
    type: str | None = None
    metadata: dict[str, str] = field(default_factory=dict)


_Result = TypeVar("_Result")


@functools.cache
def _fields(kind: Any) -> list[tuple[str, bool]]:
    """Says which are floats, since JSON does not tell 1.0 from 1."""
    return [(each.name, str(each.type).startswith("float")) for each in dataclasses.fields(kind)]


def from_json(kind: type[_Result], value: dict[str, Any], **others: Any) -> _Result:
    """Takes the fields that a result has, and leaves any other."""
    given = {
        name: float(value[name]) if is_float else value[name]
        for name, is_float in _fields(cast(Hashable, kind))
        if name in value
    }
    return kind(**{**given, **others})


def utterance(value: dict[str, Any]) -> Utterance:
    found, lattice = value["utterance"], value.get("lattice")
    return from_json(
        Utterance,
        found,
        text=value["text"],
        words=[from_json(Word, word, text=word["word"]) for word in found["words"]],
        entities=[from_json(Entity, entity) for entity in found["entities"]],
        nbest=[from_json(Hypothesis, each) for each in value.get("nbest", ())],
        lattice=lattice and Lattice([from_json(Link, link) for link in lattice["links"]], lattice["slf"]),
    )
