"""The package's own API, against the command that it stands for."""

import json
import pickle
import re

import numpy as np
import pytest
from conftest import ARPA, LABELS, REPOSITORY, blurred, lattent, spoken

from lattent import Archive, Decoder, Error

TESTDATA = REPOSITORY / "testdata"


def test_frames_give_words_times_alternatives_and_a_lattice(tmp_path):
    decoder = Decoder(LABELS, lm=ARPA, frame_rate=25)
    found = decoder.decode(blurred("the pilot saw a gull", "the polot saw a gull"), nbest=5, lattice=True)
    assert found.text == found.nbest[0].text == "the pilot saw a gull"
    assert (found.words[1].start, found.words[1].end) == pytest.approx((12 / 25, 26 / 25), abs=0.05)
    assert all(0 < word.confidence <= 1 for word in found.words)
    assert sum(link.posterior for link in found.lattice.links if link.source == 0) == pytest.approx(1, abs=1e-4)
    (tmp_path / "a.slf").write_text(found.lattice.slf, encoding="utf-8")
    assert lattent("lattice", "best", tmp_path / "a.slf").stdout.split()[1:] == found.text.split()


def test_tokens_and_names_may_be_objects_or_files(tmp_path):
    columns = {label: column for column, label in enumerate(LABELS)}
    (tmp_path / "vocab.json").write_text(json.dumps(columns))
    (tmp_path / "names.txt").write_text("Zorvik Kalb\n")
    scores = blurred("the pilot saw zorvik kalb", "the pilot saw zorbik kalp")
    assert Decoder(LABELS, lm=ARPA, names=[]).decode(scores).text.lower() != "the pilot saw zorvik kalb"
    for tokens, names in [(LABELS, ["Zorvik Kalb", '#1, "Big"']), (tmp_path / "vocab.json", tmp_path / "names.txt")]:
        assert Decoder(tokens, lm=ARPA, names=names).decode(scores).text.endswith("saw Zorvik Kalb")
    decoder = pickle.loads(pickle.dumps(Decoder(columns, lm=ARPA, names={"Zorvik Kalb": "ORG"})))
    decoder.close()
    assert [(entity.type, entity.text) for entity in decoder.decode(scores).entities] == [("ORG", "Zorvik Kalb")]


def test_batch_may_be_padded_and_frames_none():
    batch = np.full((2, 27, len(LABELS)), -100, np.float32)
    batch[0], batch[1, :18] = spoken("the pilot"), spoken("a gull")
    decoder = Decoder(LABELS, lm=ARPA)
    assert [found.text for found in decoder.decode_batch(batch)] == ["the pilot", "a gull"]
    assert decoder.decode(batch[0, :0]).words == []
    with pytest.raises(ValueError, match="decode_batch"):
        decoder.decode(batch)
    with pytest.raises(Error, match="transposed"):
        decoder.decode(batch[0].T)


def test_files_give_what_the_command_does():
    want = map(json.loads, lattent("decode", "--format", "jsonl", TESTDATA / "lattices").stdout.splitlines())
    got = Decoder().decode_files(TESTDATA / "lattices", nbest=3)
    assert [(u.id, [(w.text, w.start, w.confidence) for w in u.words], [e.text for e in u.entities]) for u in got] == [
        (u["id"], [(w["word"], w["start"], w["confidence"]) for w in u["words"]], [e["text"] for e in u["entities"]])
        for u in want
    ]
    assert all(u.nbest == sorted(u.nbest, key=lambda each: -each.score) and u.nbest for u in got)


def test_bad_file_is_an_error_or_a_warning(tmp_path, monkeypatch):
    decoder = Decoder()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.txt").write_text("hello there\n")
    with pytest.raises(Error, match=r"absent\.slf"):
        decoder.decode_files("absent.slf", "good.txt")
    with pytest.warns(UserWarning, match=r"absent\.slf") as caught:
        assert [found.text for found in decoder.decode_files("absent.slf", "good.txt", skip_bad=True)] == [
            "hello there"
        ]
    assert caught[0].filename == __file__


def test_text_is_one_utterance():
    decoder = Decoder()
    found = decoder.decode_text("The president flew to\nLondon on Friday.")
    assert ("LOC", "London", 4, None) in [(e.type, e.text, e.first_word, e.start) for e in found.entities]
    assert decoder.decode_text(" ").words == []
    with pytest.raises(ValueError, match="tokens"):
        decoder.decode(spoken("a"))


def test_archive_gives_what_the_command_does(tmp_path):
    db = tmp_path / "news.db"
    lattent("index", "--db", db, TESTDATA / "lattices")
    want = [json.loads(line) for line in lattent("search", "--db", db, "--format", "jsonl", "in").stdout.splitlines()]
    archive = Archive(db)
    hits = archive.search("in")
    assert len(hits) > 1
    assert [(h.recording, h.start, h.score, h.text) for h in hits] == [
        (h["recording"], h["start"], h["score"], h["text"]) for h in want
    ]
    assert {hit.recording for hit in archive.search("in", recording=hits[1].recording)} == {hits[1].recording}
    with pytest.warns(UserWarning, match="no entity of the type"):
        assert archive.search("in", type="FISH") == []
    with pytest.raises(Error, match="soon"):
        archive.search("in", from_date="soon")
    with pytest.raises(Error, match=re.escape(ARPA)):
        Archive(ARPA)


def test_examples_of_the_manual_run(tmp_path, monkeypatch):
    page = (REPOSITORY / "docs" / "python.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vocab.json").write_text(json.dumps({label: column for column, label in enumerate(LABELS)}))
    (tmp_path / "lm.arpa").symlink_to(ARPA)
    (tmp_path / "testdata").symlink_to(TESTDATA)
    lattent("index", "--db", "news.db", "testdata/lattices")
    names = {"labels": LABELS, "logits": spoken("the pilot saw the ferry")}
    for example in examples:
        if "transformers" not in example:
            exec(example, names)
    assert names["text"] == names["found"].text == "the pilot saw the ferry"
