"""What the replacement for pyctcdecode does beyond it, and its errors."""

import multiprocessing
import sys
import types

import numpy as np
import pytest
from conftest import ARPA, LABELS, MODELS, blurred, lattent, spoken

from lattent import BeamSearchDecoderCTC, Error, build_ctcdecoder

DOUBTFUL = blurred("the pilot", "the polot")


def test_every_kind_of_model_serves(tmp_path):
    lattent("lm", "compile", ARPA, "-o", tmp_path / "compiled.lm")
    want = build_ctcdecoder(LABELS, ARPA).decode_beams(DOUBTFUL)[0]
    assert (want[0], build_ctcdecoder(LABELS).decode(DOUBTFUL)) == ("the pilot", "the polot")
    for path, unigrams in [(MODELS / "pruned-hashes.bin", ["the", "pilot"]), (tmp_path / "compiled.lm", None)]:
        got = build_ctcdecoder(LABELS, path, unigrams).decode_beams(DOUBTFUL)[0]
        assert got[:3] == want[:3]
        assert got[4] == pytest.approx(want[4], abs=1e-4)


@pytest.mark.parametrize("kind", ["f2", "f4", ">f8"])
def test_scores_may_be_of_any_float_and_be_probabilities(kind):
    decoder = build_ctcdecoder(LABELS)
    want = decoder.decode_beams(DOUBTFUL)[0]
    probabilities = np.exp(DOUBTFUL) / np.exp(DOUBTFUL).sum(axis=1, keepdims=True)
    for scores in (DOUBTFUL, probabilities):
        got = decoder.decode_beams(np.asfortranarray(scores.astype(kind)))[0]
        assert got[:3] == want[:3]
        assert got[3] == pytest.approx(want[3], abs=0.02)


def test_no_frames_give_an_empty_text():
    decoder = build_ctcdecoder(LABELS)
    assert decoder.decode_beams(np.zeros((0, len(LABELS)))) == [("", None, [], 0.0, 0.0)]
    assert decoder.decode_batch(None, []) == []


def test_flat_frames_keep_to_the_beam_width():
    decoder, flat = build_ctcdecoder(LABELS, ARPA), np.zeros((300, len(LABELS)))
    assert 0 < len(decoder.decode_beams(flat)) <= 100
    with pytest.raises(Error, match="past the limit"):
        build_ctcdecoder(LABELS).decode_beams(flat, beam_width=10**9)


def test_batch_keeps_its_order_with_a_pool():
    texts = [" ".join(["ab", "c"][bit == "1"] for bit in f"{number:b}") for number in range(40)]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert build_ctcdecoder(LABELS).decode_batch(pool, map(spoken, texts)) == texts


@pytest.mark.parametrize(
    ("scores", "cause"),
    [
        (DOUBTFUL.T, "transposed"),
        (DOUBTFUL[None], r"call for \(frames, 32\)"),
        (np.where(np.arange(27)[:, None] == 5, np.nan, DOUBTFUL), "frame 5 is nan"),
        (np.full((2, 32), -np.inf), "frame 0 is -inf"),
        (DOUBTFUL.astype(object), "real numbers"),
    ],
)
def test_bad_scores_are_value_errors(scores, cause):
    with pytest.raises(ValueError, match=cause):
        build_ctcdecoder(LABELS).decode(scores)


def test_bad_arguments_are_refused():
    decoder = build_ctcdecoder(LABELS, ARPA)
    with pytest.raises(ValueError, match="more than once"):
        build_ctcdecoder(["a", "b", "a"])
    with pytest.raises(ValueError, match="alpha must be a number"):
        decoder.reset_params(alpha="1")
    with pytest.raises(ValueError, match="must be numbers"):
        decoder.decode(DOUBTFUL, hotword_weight=float("nan"))
    with pytest.raises(TypeError, match="not one string"):
        decoder.decode(DOUBTFUL, hotwords="pilot")
    with pytest.raises(Error, match="at least 1"):
        decoder.decode(DOUBTFUL, beam_width=0)


def test_bad_models_are_os_errors(tmp_path):
    (tmp_path / "cut.bin").write_bytes((MODELS / "pruned-trie.bin").read_bytes()[:2000])
    with pytest.raises(OSError, match=r"cut\.bin: the file is cut short"):
        build_ctcdecoder(LABELS, tmp_path / "cut.bin")
    with pytest.raises(FileNotFoundError):
        build_ctcdecoder(LABELS, tmp_path / "absent.arpa")


def test_saving_replaces_no_model_and_loading_misses_none(tmp_path):
    decoder = build_ctcdecoder(LABELS, ARPA)
    decoder.save_to_dir(tmp_path)
    with pytest.raises(FileExistsError):
        decoder.save_to_dir(tmp_path)
    (tmp_path / "language_model" / "attrs.json").write_text("{")
    with pytest.raises(ValueError, match=r"attrs\.json: Expecting"):
        BeamSearchDecoderCTC.load_from_dir(tmp_path)
    (tmp_path / "language_model").rename(tmp_path / "moved")
    with pytest.raises(ValueError, match="moved"):
        BeamSearchDecoderCTC.load_from_dir(tmp_path)


def test_hub_is_asked_for_the_decoder_alone(tmp_path, monkeypatch):
    def download(name, **options):
        assert (name, options["revision"]) == ("someone/model", "v2")
        assert options["allow_patterns"] == ["alphabet.json", "language_model/*"]
        return tmp_path

    build_ctcdecoder(LABELS, ARPA).save_to_dir(tmp_path)
    monkeypatch.setitem(sys.modules, "huggingface_hub", types.SimpleNamespace(snapshot_download=download))
    assert BeamSearchDecoderCTC.load_from_hf_hub("someone/model", revision="v2").decode(DOUBTFUL) == "the pilot"
