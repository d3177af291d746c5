"""The transcribe command, with real audio files and archives. A model that hears tones as letters stands in for the
neural one, except in the tests marked model."""

import json
import os
import subprocess
import sys
import urllib.request
import wave

import numpy as np
import pytest
from conftest import ARPA, LABELS, lattent, need

from lattent import Archive, build_ctcdecoder
from lattent.__main__ import _main

av = need("av")
need("tqdm")

RATE, HOP = 16000, 320


def tones(text, rate=RATE):
    """Each letter is four frames of its own pitch, and then two of silence."""
    time = np.arange(4 * HOP * rate // RATE) / rate
    pitches = [100 * LABELS.index("|" if letter == " " else letter) for letter in text]
    return np.concatenate([np.pad(0.5 * np.sin(2 * np.pi * pitch * time), (0, len(time) // 2)) for pitch in pitches])


def write_wav(path, samples, rate=RATE):
    path.parent.mkdir(exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((2, 2, rate, 0, "NONE", ""))
        file.writeframes(np.repeat(32767 * samples, 2).astype("<i2").tobytes())


class ToneModel:
    rate, hop, width = RATE, HOP, len(LABELS)
    calls, stop_at = 0, None

    def __init__(self, name, device):
        self.vocabulary = {label: column for column, label in enumerate(LABELS)}

    def scores(self, samples):
        ToneModel.calls += 1
        if ToneModel.calls == ToneModel.stop_at:
            raise KeyboardInterrupt
        frames = samples[: len(samples) // HOP * HOP].reshape(-1, HOP)
        strengths = abs(np.fft.rfft(frames))[:, : 2 * len(LABELS) : 2]
        strengths[:, 0] = 20
        return 20.0 * (strengths == strengths.max(axis=1, keepdims=True)) - 20


@pytest.fixture
def transcribe(tmp_path, monkeypatch, capsys):
    def run(*paths, status=0, db="a.db", model="tones", stop_at=None):
        ToneModel.calls, ToneModel.stop_at = 0, stop_at
        got = _main(["transcribe", "--model", model, "--db", db, "--lm", ARPA, *paths])
        said = capsys.readouterr().err
        assert got == status, said
        return said

    monkeypatch.setattr("lattent._transcribe.AcousticModel", ToneModel)
    monkeypatch.chdir(tmp_path)
    return run


def hits(query, db="a.db"):
    return sorted((hit.recording, round(hit.start, 1)) for hit in Archive(db).search(query, min_score=0.5, limit=100))


def test_folder_becomes_an_archive_whose_page_plays(transcribe, tmp_path):
    write_wav(tmp_path / "tapes" / "one.wav", tones("the pilot saw a gull", 44100), 44100)
    write_wav(tmp_path / "tapes" / "later" / "one.WAV", tones("a gull left"))
    (tmp_path / "tapes" / "notes.txt").write_text("not audio")
    with av.open("tapes/film.v2.mkv", "w") as film:
        stream = film.add_stream("flac", rate=RATE, layout="mono")
        frame = av.AudioFrame.from_ndarray(tones("the gull").astype("f4")[None], format="flt", layout="mono")
        frame.rate, frame.pts = RATE, 0
        film.mux(stream.encode(frame) + stream.encode(None))
    assert "3 transcribed, 0 already done, 0 failed" in transcribe("tapes", "tapes/one.wav")
    assert hits("gull") == [("film_v2", 0.5), ("later-one", 0.2), ("one", 1.9)]

    command = [sys.executable, "-m", "lattent", "serve", "--db", "a.db", "--listen", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(server.stdout.readline().strip() + "audio?recording=film_v2") as response:
                (tmp_path / "played").write_bytes(response.read())
        finally:
            server.terminate()
    with av.open("played") as played:
        assert played.duration / av.time_base == pytest.approx(0.96, abs=0.03)


def test_chunks_join_exactly_and_a_stopped_run_goes_on(transcribe, tmp_path):
    samples = tones("the pilot saw the ferry " * 21)
    write_wav(tmp_path / "long.wav", samples)
    assert "run the same command" in transcribe("long.wav", stop_at=3, status=130)
    assert not (tmp_path / "a.db.audio" / "long.opus").exists()
    transcribe("long.wav")
    assert ToneModel.calls == 2  # of four chunks
    np.testing.assert_array_equal(np.load("a.db.audio/scores/long.npy"), ToneModel("", None).scores(samples))
    assert hits("pilot") == [("long", round(0.48 + 2.88 * i, 1)) for i in range(21)]


def test_only_what_has_changed_is_done_again(transcribe, tmp_path):
    write_wav(tmp_path / "x" / "a.wav", tones("the pilot"))
    write_wav(tmp_path / "x" / "b.wav", tones("the ferry"))
    transcribe(".")
    (tmp_path / "x").rename(tmp_path / "moved")
    assert "0 transcribed, 2 already done" in transcribe(".")
    write_wav(tmp_path / "moved" / "b.wav", tones("the harbour"))
    assert "1 transcribed, 1 already done" in transcribe(".")
    assert (hits("ferry"), hits("the")) == ([], [("a", 0.0), ("b", 0.0)])
    os.remove("a.db")
    assert "2 already done" in transcribe(".")
    assert "2 transcribed" in transcribe(".", model="other")
    assert hits("the") == [("a", 0.0), ("b", 0.0)]


def test_bad_files_are_named_and_the_rest_is_done(transcribe, tmp_path):
    write_wav(tmp_path / "good.wav", tones("the pilot"))
    write_wav(tmp_path / "empty.wav", np.zeros(0))
    write_wav(tmp_path / "click.wav", np.ones(10))
    (tmp_path / "text.mp3").write_text("not audio")
    said = transcribe("text.mp3", "absent.wav", "empty.wav", "click.wav", "good.wav", status=1)
    assert "text.mp3: cannot read it" in said
    assert "absent.wav: there is no such file" in said
    assert hits("pilot") == [("good", 0.5)]
    transcribe("text.mp3", db="none.db", status=1)
    assert not list(tmp_path.glob("none.db*"))
    assert "text.mp3" in transcribe("good.wav", db="text.mp3", status=2)
    assert (tmp_path / "text.mp3").read_text() == "not audio"


MODEL = "facebook/wav2vec2-base-960h"


@pytest.fixture
def speech(tmp_path):
    path = tmp_path / "visit.wav"
    subprocess.run(
        ["flite", "-voice", "slt", "-t", "the president will visit london on friday", "-o", path], check=True
    )
    return path


@pytest.mark.model
def test_speech_is_found(speech, tmp_path):
    lattent("transcribe", "--model", MODEL, "--db", tmp_path / "a.db", speech)
    (hit,) = map(
        json.loads, lattent("search", "--db", tmp_path / "a.db", "--format", "jsonl", "London").stdout.splitlines()
    )
    assert (hit["recording"], hit["type"]) == ("visit", "LOC")


@pytest.mark.model
@pytest.mark.filterwarnings("ignore")
def test_decoder_serves_in_a_pipeline(speech):
    transformers = need("transformers")
    columns = transformers.AutoTokenizer.from_pretrained(MODEL).get_vocab()
    decoder = build_ctcdecoder(sorted(columns, key=columns.get))
    recogniser = transformers.pipeline("automatic-speech-recognition", MODEL, decoder=decoder)
    with wave.open(str(speech)) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2") / np.float32(32768)
    found = recogniser(samples, return_timestamps="word")
    assert recogniser.type == "ctc_with_lm"
    assert (
        found["text"]
        == " ".join(chunk["text"] for chunk in found["chunks"])
        == "THE PRESIDENT WILL VISIT LONDON ON FRIDAY"
    )
