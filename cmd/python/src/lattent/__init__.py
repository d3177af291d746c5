"""Words and named entities from speech recognisers, and a fast replacement for pyctcdecode."""

from ._alphabet import Alphabet
from ._archive import Archive
from ._beams import BeamSearchDecoderCTC, build_ctcdecoder
from ._decoder import Decoder
from ._language_model import LanguageModel
from ._process import Error
from ._results import Entity, Hit, Hypothesis, Lattice, Link, Utterance, Word

__all__ = [
    "Alphabet",
    "Archive",
    "BeamSearchDecoderCTC",
    "Decoder",
    "Entity",
    "Error",
    "Hit",
    "Hypothesis",
    "LanguageModel",
    "Lattice",
    "Link",
    "Utterance",
    "Word",
    "build_ctcdecoder",
]
