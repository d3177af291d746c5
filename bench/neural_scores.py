"""Scores N-best lists with a causal language model, for `lattent rerank`.

Reads lines of `id-rank words` and writes `id-rank log-probability words`.

    python bench/neural_scores.py [MODEL] < list.txt > scores.txt
"""

import sys
from itertools import groupby
from typing import Any

import torch
from transformers import AutoModelForCausalLM, AutoTokenizer


def score(model: Any, sentences: list[list[int]]) -> list[float]:
    """Scores token strings in one pass over their prefix tree, since a list shares most of its work."""
    nodes: dict[tuple[int, ...], int] = {}
    paths = [[nodes.setdefault(tuple(s[:end]), len(nodes)) for end in range(1, len(s))] for s in sentences]
    mask = torch.full((len(nodes), len(nodes)), torch.finfo(torch.float32).min)
    for path in paths:
        for depth, node in enumerate(path):
            mask[node, path[: depth + 1]] = 0
    logits = model(
        input_ids=torch.tensor([[prefix[-1] for prefix in nodes]]),
        position_ids=torch.tensor([[len(prefix) - 1 for prefix in nodes]]),
        attention_mask=mask[None, None],
        use_cache=False,
    ).logits[0]
    totals = logits.logsumexp(-1)
    return [float((logits[path, s[1:]] - totals[path]).sum()) for path, s in zip(paths, sentences, strict=True)]


def main() -> None:
    name = sys.argv[1] if len(sys.argv) > 1 else "openai-community/gpt2"
    tokenizer, model = AutoTokenizer.from_pretrained(name), AutoModelForCausalLM.from_pretrained(name).eval()
    rows = (line.rstrip("\n").partition(" ") for line in sys.stdin)
    for _, group in groupby(rows, key=lambda row: row[0].rpartition("-")[0]):
        hypotheses = [(key, words) for key, _, words in group]
        # The model has read sentences that open with a capital and end with a full stop.
        texts = [words[:1].upper() + words[1:] + "." for _, words in hypotheses]
        sentences = [[tokenizer.bos_token_id, *tokenizer.encode(text, add_special_tokens=False)] for text in texts]
        with torch.inference_mode():
            scores = score(model, sentences)
        for (key, words), value in zip(hypotheses, scores, strict=True):
            print(key, f"{value:.3f}", words, flush=True)


if __name__ == "__main__":
    main()
