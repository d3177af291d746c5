"""Tag each line of some text files with a peer, and print what decode would: a JSON line of entities for each.

usage: taggers.py MODEL FILE...     with no file, it only checks that the model is there
"""

import json
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

Entities = list[dict[str, str]]
Tagger = Callable[[list[str]], Iterator[Entities]]
TYPES = {"PERSON": "PER", "GPE": "LOC", "FAC": "LOC"}


def spacy_tagger(model: str) -> Tagger:
    import spacy

    # In the smaller models the entity recogniser has its own encoder, so nothing else need run.
    nlp = spacy.load(model, enable=["transformer", "ner"] if model.endswith("trf") else ["ner"])

    def tag(lines: list[str]) -> Iterator[Entities]:
        for doc in nlp.pipe(lines, batch_size=16):
            yield [{"type": TYPES.get(e.label_, e.label_), "text": e.text} for e in doc.ents]

    return tag


def bert_tagger(model: str) -> Tagger:
    from transformers import pipeline

    ner = pipeline("token-classification", model=model, aggregation_strategy="first", stride=64)

    def tag(lines: list[str]) -> Iterator[Entities]:
        for line in lines:
            yield [{"type": e["entity_group"], "text": line[e["start"] : e["end"]]} for e in ner(line)]

    return tag


def main(model: str, *paths: str) -> None:
    tag = bert_tagger(model) if "/" in model else spacy_tagger(model)
    started = time.process_time()
    for path in map(Path, paths):
        for number, entities in enumerate(tag(path.read_text(encoding="utf-8").splitlines()), 1):
            print(json.dumps({"id": f"{path.stem}-{number}", "entities": entities}))
    print(json.dumps({"cpu": time.process_time() - started}))


if __name__ == "__main__":
    main(*sys.argv[1:])
