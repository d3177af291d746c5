"""Runs a peer of `bench ctc` over a folder of .npy files, and writes JSON lines as `lattent decode` does.

The CPU seconds of the decoding alone, without Python's start or the loading of the LM, go to the file of --seconds.
The weights are those that did best on the dev split of the voices.
"""

import argparse
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Decode = Callable[[NDArray[np.float32]], str]


def spell(tokens: list[str], columns: list[int]) -> str:
    kept = (tokens[column] for column, _ in groupby(columns))
    return "".join(token for token in kept if not token.startswith("<")).replace("|", " ")


def greedy(tokens: list[str], _: argparse.Namespace) -> Decode:
    return lambda scores: spell(tokens, scores.argmax(axis=1).tolist())


def pyctcdecode(tokens: list[str], flags: argparse.Namespace) -> Decode:
    # The Python package takes the same calls.
    build_ctcdecoder = import_module("lattent" if flags.peer == "lattent-python" else "pyctcdecode").build_ctcdecoder
    words = flags.words.read_text().split()
    decoder = build_ctcdecoder(tokens, str(flags.lm), words, alpha=0.6, beta=0.5, unk_score_offset=-15)
    names = [line.split("\t")[0].lower() for line in flags.names.read_text().splitlines()] if flags.names else None
    return lambda scores: str(decoder.decode(scores, beam_width=flags.beam or 100, hotwords=names, hotword_weight=5))


def flashlight(tokens: list[str], flags: argparse.Namespace) -> Decode:
    from flashlight.lib.text import decoder as search
    from flashlight.lib.text.decoder.kenlm import KenLM
    from flashlight.lib.text.dictionary import Dictionary

    column = {token: number for number, token in enumerate(tokens)}
    spellable = [word for word in flags.words.read_text().split() if all(letter in column for letter in word)]
    words = Dictionary([*spellable, "<unk>"])
    model, tree = KenLM(str(flags.lm), words), search.Trie(len(tokens), column["|"])
    start = model.start(False)
    for number, word in enumerate(spellable):
        tree.insert([column[letter] for letter in word + "|"], number, model.score(start, number)[1])
    tree.smear(search.SmearingMode.MAX)
    options = search.LexiconDecoderOptions(
        beam_size=flags.beam or 200,
        beam_size_token=len(tokens),
        beam_threshold=25,
        lm_weight=1.7,
        word_score=-1,
        unk_score=-np.inf,
        sil_score=0,
        log_add=False,
        criterion_type=search.CriterionType.CTC,
    )
    decoder = search.LexiconDecoder(options, tree, model, column["|"], column["<pad>"], len(spellable), [], False)

    def decode(scores: NDArray[np.float32]) -> str:
        found = decoder.decode(scores.ctypes.data, *scores.shape)
        return " ".join(spellable[word] for word in found[0].words if word >= 0) if found else ""

    return decode


def tag(model: str) -> None:
    """Adds spaCy's entities to the JSON lines of standard input."""
    import spacy

    types = {"PERSON": "PER", "GPE": "LOC", "LOC": "LOC", "FAC": "LOC", "ORG": "ORG"}
    utterances = [json.loads(line) for line in sys.stdin]
    texts = (" ".join(word["word"] for word in utterance["words"]) for utterance in utterances)
    for utterance, document in zip(utterances, spacy.load(model).pipe(texts), strict=True):
        utterance["entities"] = [{"type": types[e.label_], "text": e.text} for e in document.ents if e.label_ in types]
        print(json.dumps(utterance))


def cpu_seconds() -> float:
    """Counts running children too, where /proc shows them, since the Python package decodes in one."""
    ticks = 0
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):  # a process may end meanwhile
            fields = stat.read_text().rpartition(")")[2].split()
            if int(fields[1]) == os.getpid():
                ticks += int(fields[11]) + int(fields[12])
    return time.process_time() + ticks / os.sysconf("SC_CLK_TCK")


def main() -> None:
    peers = {"greedy": greedy, "pyctcdecode": pyctcdecode, "lattent-python": pyctcdecode, "flashlight": flashlight}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=[*peers, "spacy"])
    parser.add_argument("--beam", type=int)
    for name in ("scores", "tokens", "lm", "words", "names", "seconds"):
        parser.add_argument(f"--{name}", type=Path)
    flags = parser.parse_args()
    if flags.peer == "spacy":
        tag("en_core_web_trf")
        return
    ids = json.loads(flags.tokens.read_text())
    decode = peers[flags.peer]([token.lower() for token in sorted(ids, key=ids.get)], flags)
    arrays = {path.stem: np.load(path).astype(np.float32, order="C") for path in sorted(flags.scores.glob("*.npy"))}
    started = cpu_seconds()
    texts = {name: decode(scores) for name, scores in arrays.items()}
    flags.seconds.write_text(str(cpu_seconds() - started))
    for name, text in texts.items():
        print(json.dumps({"id": name, "words": [{"word": word} for word in text.split()]}))


if __name__ == "__main__":
    main()
