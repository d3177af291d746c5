"""A CTC model from Hugging Face."""

from __future__ import annotations

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._process import Error


class AcousticModel:
    """Turns samples into log probabilities. It takes rate samples a second, and gives a frame for each hop of them."""

    def __init__(self, name: str, device: str | None) -> None:
        import torch
        import transformers

        transformers.logging.set_verbosity_error()
        if not sys.stderr.isatty():
            transformers.logging.disable_progress_bar()
        try:
            self._model, loading = transformers.AutoModelForCTC.from_pretrained(name, output_loading_info=True)
            self._extractor = transformers.AutoFeatureExtractor.from_pretrained(name)
            tokenizer = transformers.AutoTokenizer.from_pretrained(name)
        except (OSError, ValueError, TypeError) as error:
            cause = str(error).partition("\n")[0]
            raise Error(f"{name}: cannot load it as a CTC model: {cause}") from None
        if any("head" in weight for weight in loading["missing_keys"]):
            raise Error(f"{name}: the model is only pretrained, and has not learned to transcribe")
        try:
            self._model.to(device or ("cuda" if torch.cuda.is_available() else "cpu"))
        except (RuntimeError, AssertionError) as error:
            raise Error(f"cannot use the device {device}: {error}") from None

        space = getattr(tokenizer, "word_delimiter_token", None)
        self.vocabulary: dict[str, int] = {
            "|" if token == space else token: i for token, i in tokenizer.get_vocab().items()
        }
        self.rate: int = self._extractor.sampling_rate
        # Not every model states its hop, so it is measured, over a length that the usual ones divide.
        second = math.floor(1.28 * self.rate)
        short, long = (self.scores(np.zeros(size, np.float32)) for size in (second, 3 * second))
        self.hop: int = round(2 * second / (len(long) - len(short)))
        self.width: int = long.shape[1]

    def scores(self, samples: NDArray[np.float32]) -> NDArray[Any]:
        import torch

        inputs = self._extractor(samples, sampling_rate=self.rate, return_tensors="pt")
        with torch.inference_mode():
            logits = self._model(**inputs.to(self._model.device, self._model.dtype)).logits[0]
            return np.asarray(logits.float().log_softmax(-1).cpu())
