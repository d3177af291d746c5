"""The replacement against pyctcdecode itself."""

import inspect
import sys
import types

import numpy as np
import pytest
from conftest import ARPA, LABELS, MODELS, need, spoken

import lattent

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

SENTENCES = (MODELS / "sentences.txt").read_text(encoding="utf-8").splitlines()


class BackoffModel:
    """As much of kenlm.Model as pyctcdecode uses, since kenlm needs a C++ compiler."""

    def __init__(self, path):
        self.path = str(path).encode()
        with open(path, encoding="utf-8") as file:
            rows = [[*line.rstrip("\n").split("\t"), 0] for line in file if "\t" in line]
        self.grams = {("<unk>",): (-100.0, 0.0), **{tuple(r[1].split()): (float(r[0]), float(r[2])) for r in rows}}
        self.order = max(map(len, self.grams))

    def __contains__(self, word):
        return word != "<unk>" and (word,) in self.grams

    def BeginSentenceWrite(self, state):
        state.words = ("<s>",)

    def NullContextWrite(self, state):
        state.words = ()

    def BaseScore(self, state, word, after):
        gram, score = (*state.words, word if word in self else "<unk>"), 0.0
        after.words = gram[1 - self.order :]
        while gram not in self.grams:
            score += self.grams.get(gram[:-1], (0, 0))[1]
            gram = gram[1:]
        return score + self.grams[gram][0]


@pytest.fixture(scope="module")
def peer():
    sys.modules.setdefault("kenlm", types.SimpleNamespace(Model=BackoffModel, State=types.SimpleNamespace))
    return need("pyctcdecode")


def assert_same(ours, theirs):
    assert [(beam[0], beam[-3]) for beam in ours] == [(beam[0], beam[-3]) for beam in theirs]
    np.testing.assert_allclose([beam[-2:] for beam in ours], [beam[-2:] for beam in theirs], atol=1e-3)


@pytest.mark.parametrize(
    ("model", "search"),
    [
        ({}, {}),
        ({}, {"hotwords": ["the ferry", "ferryman", " zoë "], "hotword_weight": 3.0, "prune_history": True}),
        ({"kenlm_model_path": ARPA}, {}),
        ({"kenlm_model_path": ARPA}, {"prune_history": True, "hotwords": ["walrus", "pilots"]}),
        ({"kenlm_model_path": ARPA, "unigrams": ["the", "a", "walrus"]}, {"beam_width": 7, "beam_prune_logp": -30.0}),
        ({"kenlm_model_path": ARPA, "unigrams": ["walrus"], "lm_score_boundary": False}, {"token_min_logp": -3.0}),
        ({"kenlm_model_path": str(MODELS / "closed.arpa"), "alpha": 0.2, "beta": -1.0, "unk_score_offset": -2.0}, {}),
    ],
)
def test_beams_are_the_same(peer, model, search):
    ours, theirs = lattent.build_ctcdecoder(LABELS, **model), peer.build_ctcdecoder(LABELS, **model)
    for seed, sentence in enumerate(SENTENCES[::7]):
        logits = spoken(sentence + " " * (seed % 2), noise=2.2, seed=seed)
        assert_same(ours.decode_beams(logits, **search), theirs.decode_beams(logits, **search))
    assert_same(*(decoder.decode_beams_batch(None, [logits], **search)[0] for decoder in (ours, theirs)))
    assert ours.decode_batch(None, [logits, logits[:40]]) == theirs.decode_batch(None, [logits, logits[:40]])


@pytest.mark.parametrize(
    "labels", [["[PAD]", "the", "pi", "##lot", "pil", "##ot"], ["", "▁the", "▁pi", "lot", "▁pil", "ot"]]
)
def test_pieces_are_the_same(peer, labels):
    ours, theirs = lattent.build_ctcdecoder(labels, ARPA), peer.build_ctcdecoder(labels, ARPA)
    for seed in range(5):
        logits = spoken([labels[i] for i in (1, 2, 3, 1, 4, 5)], labels, noise=4, seed=seed)
        assert_same(ours.decode_beams(logits), theirs.decode_beams(logits))


@pytest.mark.parametrize("first", ["the pilot", "the pilot ", "gull", ""])
def test_states_carry_over_alike(peer, first):
    results = []
    for decoder in (lattent.build_ctcdecoder(LABELS, ARPA), peer.build_ctcdecoder(LABELS, ARPA)):
        state = decoder.decode_beams(spoken(first or [LABELS[0]]))[0][1]
        results.append(decoder.decode_beams(spoken("saw the quay", noise=2), lm_start_state=state))
    assert_same(*results)


@pytest.mark.parametrize(
    "labels",
    [
        ["a", "_", "|"],
        ["a", " ", "|", "[UNK]"],
        ["_", "<PAD>", "<s>", "a"],
        ["<unk>", "▁a", "b"],
        ["[CLS]", "a", "##b", "▁"],
    ],
)
def test_labels_mean_the_same(peer, labels):
    assert lattent.Alphabet.build_alphabet(labels).dumps() == peer.Alphabet.build_alphabet(labels).dumps()


def test_each_opens_what_the_other_saved(peer, tmp_path):
    logits = spoken(SENTENCES[0], noise=2)
    for saver, loader in [(peer, lattent), (lattent, peer)]:
        folder = tmp_path / saver.__name__
        folder.mkdir()
        saved = saver.build_ctcdecoder(LABELS, ARPA, alpha=0.9)
        saved.reset_params(beta=0.25, lm_score_boundary=False)
        saved.save_to_dir(str(folder))
        assert_same(
            loader.BeamSearchDecoderCTC.load_from_dir(str(folder)).decode_beams(logits), saved.decode_beams(logits)
        )
    for name in ("alphabet.json", "language_model/attrs.json", "language_model/unigrams.txt"):
        assert (tmp_path / "lattent" / name).read_bytes() == (tmp_path / "pyctcdecode" / name).read_bytes()


def test_arguments_and_defaults_are_the_same(peer):
    def arguments(function):
        return [(each.name, each.default) for each in inspect.signature(function).parameters.values()]

    for name in ("build_ctcdecoder", "LanguageModel", "Alphabet", "BeamSearchDecoderCTC"):
        assert arguments(getattr(lattent, name)) == arguments(getattr(peer, name))
    for name, method in inspect.getmembers(peer.BeamSearchDecoderCTC, callable):
        if not name.startswith("_"):
            assert arguments(getattr(lattent.BeamSearchDecoderCTC, name)) == arguments(method)
