"""The interface of pyctcdecode 0.5. The search itself is package internal/beams."""

from __future__ import annotations

import logging
import math
import operator
import os
import shutil
import tempfile
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple, Optional

from . import _process
from ._alphabet import Alphabet
from ._language_model import LanguageModel, PathLike, arpa_unigrams, parse_file, visible_names
from ._scores import likely_tokens

logger = logging.getLogger("lattent")

_ALPHABET, _LANGUAGE_MODEL = "alphabet.json", "language_model"
_BATCH_BYTES = 1 << 24


class LMState(NamedTuple):
    """The last words of a beam, with which a later call can go on."""

    words: tuple[str, ...]


WordFrames = list[tuple[str, tuple[int, int]]]
Beam = tuple[str, Optional[LMState], WordFrames, float, float]
BeamWithoutState = tuple[str, WordFrames, float, float]


class BeamSearchDecoderCTC:
    """A CTC beam search with pyctcdecode's arguments and results. It is safe from threads, and can be pickled.

    The decoding methods share these arguments:
        logits: (frames, labels) logits, log probabilities or probabilities.
        beam_width: the most beams to keep after a frame.
        beam_prune_logp: how far below the best a beam may fall.
        token_min_logp: the least log probability at which a token is tried, beside the best of its frame.
        prune_history: keep only the best of the beams that end with the same words.
        hotwords: words to favour. Each word of a phrase counts by itself.
        hotword_weight: added for each of them.
        lm_start_state: the state of an earlier beam, to go on from.
        pool: any pool to decode on all cores, or None for one. The pool's own workers stay idle.
    """

    def __init__(self, alphabet: Alphabet, language_model: LanguageModel | None = None) -> None:
        if language_model is not None and not isinstance(language_model, LanguageModel):
            raise TypeError(f"language_model must be a lattent.LanguageModel, not {type(language_model)}")
        self._alphabet, self._language_model = alphabet, language_model
        self._width = len(alphabet.labels)
        self._handle = _process.handle("open_alphabet", {"labels": alphabet.labels, "pieces": alphabet.is_bpe})

    def reset_params(
        self,
        alpha: float | None = None,
        beta: float | None = None,
        unk_score_offset: float | None = None,
        lm_score_boundary: bool | None = None,
    ) -> None:
        """Changes the language model's weights, without loading it again."""
        if self._language_model is not None:
            self._language_model.reset_params(
                alpha=alpha, beta=beta, unk_score_offset=unk_score_offset, score_boundary=lm_score_boundary
            )

    def cleanup(self) -> None:
        """Frees the language model's memory. A later call loads it again."""
        if self._language_model is not None:
            self._language_model._handle.close()

    @classmethod
    def clear_class_models(cls) -> None:
        """Does cleanup for every decoder."""
        _process.close()

    def decode(
        self,
        logits: Any,
        beam_width: int = 100,
        beam_prune_logp: float = -10.0,
        token_min_logp: float = -5.0,
        hotwords: Iterable[str] | None = None,
        hotword_weight: float = 10.0,
        lm_start_state: LMState | None = None,
    ) -> str:
        """Returns the best text."""
        args = self._args(beam_width, beam_prune_logp, True, hotwords, hotword_weight, lm_start_state)
        return _text(self._search([logits], token_min_logp, {**args, "keep": 1})[0][0])

    def decode_batch(
        self,
        pool: Any,
        logits_list: Iterable[Any],
        beam_width: int = 100,
        beam_prune_logp: float = -10.0,
        token_min_logp: float = -5.0,
        hotwords: Iterable[str] | None = None,
        hotword_weight: float = 10.0,
    ) -> list[str]:
        """Returns the best text of each utterance."""
        args = self._args(beam_width, beam_prune_logp, True, hotwords, hotword_weight, None)
        found = self._search(logits_list, token_min_logp, {**args, "keep": 1, "parallel": pool is not None})
        return [_text(beams[0]) for beams in found]

    def decode_beams(
        self,
        logits: Any,
        beam_width: int = 100,
        beam_prune_logp: float = -10.0,
        token_min_logp: float = -5.0,
        prune_history: bool = False,
        hotwords: Iterable[str] | None = None,
        hotword_weight: float = 10.0,
        lm_start_state: LMState | None = None,
    ) -> list[Beam]:
        """Returns the beams, best first: (text, LM state, [(word, (start, end))], acoustic score, total score)."""
        args = self._args(beam_width, beam_prune_logp, prune_history, hotwords, hotword_weight, lm_start_state)
        history = args["options"]["history"]
        return [
            (_text(beam), self._state(history, beam), _word_frames(beam), float(beam["Acoustic"]), float(beam["Total"]))
            for beam in self._search([logits], token_min_logp, args)[0]
        ]

    def decode_beams_batch(
        self,
        pool: Any,
        logits_list: Iterable[Any],
        beam_width: int = 100,
        beam_prune_logp: float = -10.0,
        token_min_logp: float = -5.0,
        prune_history: bool = False,
        hotwords: Iterable[str] | None = None,
        hotword_weight: float = 10.0,
    ) -> list[list[BeamWithoutState]]:
        """Returns the beams of each utterance, as decode_beams does but without their LM states."""
        args = self._args(beam_width, beam_prune_logp, prune_history, hotwords, hotword_weight, None)
        return [
            [(_text(beam), _word_frames(beam), float(beam["Acoustic"]), float(beam["Total"])) for beam in beams]
            for beams in self._search(logits_list, token_min_logp, {**args, "parallel": pool is not None})
        ]

    def _args(
        self,
        width: int,
        prune: float,
        prune_history: bool,
        hotwords: Iterable[str] | None,
        hotword_weight: float,
        state: LMState | None,
    ) -> dict[str, Any]:
        if isinstance(hotwords, str) and hotwords:
            raise TypeError("hotwords must be a list of strings, not one string")
        if state is not None and not isinstance(state, LMState):
            raise TypeError(f"lm_start_state must come from this package's decode_beams, not be a {type(state)}")
        width = min(operator.index(width), 1 << 30)
        weights = {"hotwordScore": float(hotword_weight)}
        history, is_sentence = state.words if state else (), False
        if self._language_model is not None:
            model = self._language_model
            weights.update(
                alpha=float(model.alpha), beta=float(model.beta), unknownOffset=float(model.unk_score_offset)
            )
            is_sentence = bool(model.score_boundary)
            if is_sentence and state is None:
                history = ("<s>",)
        if math.isnan(prune) or not all(map(math.isfinite, weights.values())):
            raise ValueError("alpha, beta, unk_score_offset, hotword_weight and beam_prune_logp must be numbers")
        options = {"width": width, "prune": max(float(prune), -1e300), "pruneHistory": bool(prune_history), **weights}
        return {
            "options": {**options, "history": history, "scoreEnd": is_sentence},
            "hotwords": "\n".join(" ".join(() if hotwords is None else hotwords).split()),
            "keep": width,
        }

    def _search(self, utterances: Iterable[Any], least: float, args: dict[str, Any]) -> list[list[dict[str, Any]]]:
        uses = [self._handle] if self._language_model is None else [self._handle, self._language_model._handle]
        found: list[list[dict[str, Any]]] = []
        batch: list[bytes] = []
        size = 0

        def send() -> None:
            found.extend(_process.call("beams", {**args, "sizes": [len(part) // 16 for part in batch]}, uses, batch))
            batch.clear()

        for logits in utterances:
            batch.append(likely_tokens(logits, self._width, least))
            size += len(batch[-1])
            if size > _BATCH_BYTES:
                send()
                size = 0
        if batch:
            send()
        return found

    def _state(self, history: tuple[str, ...], beam: dict[str, Any]) -> LMState | None:
        if self._language_model is None:
            return None
        seen = self._language_model.order - 1
        # After a last space the search has scored an empty word, as pyctcdecode does.
        words = [*history, *beam["Text"].rsplit(None, seen), *([] if beam["Open"] else [""])]
        return LMState(tuple(words[max(0, len(words) - seen) :]))

    def save_to_dir(self, filepath: PathLike) -> None:
        """Writes the alphabet and the language model into a folder, as pyctcdecode does."""
        os.makedirs(filepath, exist_ok=True)
        saved = os.path.join(filepath, _LANGUAGE_MODEL)
        if os.path.lexists(saved):
            raise FileExistsError(f"{filepath} already holds a saved {_LANGUAGE_MODEL}")
        scratch = tempfile.mkdtemp(prefix=".", dir=filepath)
        try:
            with open(os.path.join(scratch, _ALPHABET), "w", encoding="utf-8") as file:
                file.write(self._alphabet.dumps())
            if self._language_model is not None:
                os.mkdir(os.path.join(scratch, _LANGUAGE_MODEL))
                self._language_model.save_to_dir(os.path.join(scratch, _LANGUAGE_MODEL))
                os.rename(os.path.join(scratch, _LANGUAGE_MODEL), saved)
            os.replace(os.path.join(scratch, _ALPHABET), os.path.join(filepath, _ALPHABET))
        finally:
            shutil.rmtree(scratch)

    @staticmethod
    def parse_directory_contents(filepath: PathLike) -> dict[str, str | None]:
        """Returns the paths of a saved decoder's alphabet and language model, or raises ValueError."""
        names = visible_names(filepath)
        # Other files without a language model may mean that it was lost, which should not go unnoticed.
        if _ALPHABET not in names or (_LANGUAGE_MODEL not in names and len(names) > 1):
            raise ValueError(f"{filepath} should hold {_ALPHABET}, alone or with {_LANGUAGE_MODEL}, but holds {names}")
        model = os.path.join(filepath, _LANGUAGE_MODEL) if _LANGUAGE_MODEL in names else None
        return {"alphabet": os.path.join(filepath, _ALPHABET), "language_model": model}

    @classmethod
    def load_from_dir(cls, filepath: PathLike, unigram_encoding: str | None = None) -> BeamSearchDecoderCTC:
        """Opens a folder that this class or pyctcdecode saved."""
        model = cls.parse_directory_contents(filepath)["language_model"]
        alphabet = parse_file(os.path.join(filepath, _ALPHABET), Alphabet.loads)
        return cls(alphabet, LanguageModel.load_from_dir(model, unigram_encoding) if model else None)

    @classmethod
    def load_from_hf_hub(cls, model_id: str, cache_dir: PathLike | None = None, **kwargs: Any) -> BeamSearchDecoderCTC:
        """Downloads a saved decoder from the Hugging Face Hub. Further arguments go to snapshot_download."""
        try:
            from huggingface_hub import snapshot_download
        except ImportError:
            raise ImportError("load_from_hf_hub needs the package huggingface_hub") from None
        kwargs.setdefault("allow_patterns", [_ALPHABET, f"{_LANGUAGE_MODEL}/*"])
        return cls.load_from_dir(snapshot_download(model_id, cache_dir=cache_dir, **kwargs))


def _text(beam: dict[str, Any]) -> str:
    return " ".join(beam["Text"].split())


def _word_frames(beam: dict[str, Any]) -> WordFrames:
    return list(zip(beam["Text"].split(), zip(beam["Frames"][::2], beam["Frames"][1::2])))


def build_ctcdecoder(
    labels: Iterable[str],
    kenlm_model_path: PathLike | None = None,
    unigrams: Collection[str] | None = None,
    alpha: float = 0.5,
    beta: float = 1.5,
    unk_score_offset: float = -10.0,
    lm_score_boundary: bool = True,
) -> BeamSearchDecoderCTC:
    """Returns a decoder for a model's labels, which are in the order of its columns.

    There is no language model unless one is given. The other arguments are those of LanguageModel. The unigrams of a
    file whose name ends in .arpa, or of a compiled model, need not be given.
    """
    alphabet = Alphabet.build_alphabet(labels)
    if kenlm_model_path is None:
        return BeamSearchDecoderCTC(alphabet)
    if unigrams is None and os.fspath(kenlm_model_path).endswith(".arpa"):
        unigrams = arpa_unigrams(kenlm_model_path)
    model = LanguageModel(kenlm_model_path, unigrams, alpha, beta, unk_score_offset, lm_score_boundary)
    letters = set(model._unigrams.replace("<s>", "").replace("</s>", "")) - {"\n"}
    missing = letters - set("".join(alphabet.labels))
    if len(missing) > len(letters) / 2:
        logger.warning("The labels lack most letters of the language model's words. Is their letter case the same?")
    return BeamSearchDecoderCTC(alphabet, model)
