"""The tests run on the installed package, and read the repository's testdata."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

REPOSITORY = Path(__file__).resolve().parents[3]
MODELS = REPOSITORY / "internal" / "ngram" / "testdata"
ARPA = str(MODELS / "pruned.arpa")
LABELS = ["<pad>", "<unk>", "|", *"abcdefghijklmnopqrstuvwxyzéëí"]


def need(module):
    """Returns a module. Without it the test is skipped, or fails if the CI variable is set."""
    if os.environ.get("CI"):
        return importlib.import_module(module)
    return pytest.importorskip(module, reason=f"this test needs the package {module}")


def spoken(tokens, labels=LABELS, noise=0.0, seed=0):
    """Returns logits that say each token for two frames, and then the blank, which is the first label."""
    columns = [labels.index("|" if token == " " else token) for token in tokens]
    path = [each for column in columns for each in (column, column, 0)]
    logits = noise * np.random.default_rng(seed).standard_normal((len(path), len(labels)))
    logits[np.arange(len(path)), path] += 10
    return logits


def blurred(clear, doubtful, share=0.6):
    """Returns logits between two texts of one length, which favour the second."""
    return np.log((1 - share) * np.exp(spoken(clear)) + share * np.exp(spoken(doubtful)))


def lattent(*arguments, status=0):
    """Runs python -m lattent."""
    command = [sys.executable, "-m", "lattent", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == status, done.stderr
    return done
