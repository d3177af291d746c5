"""python -m lattent: transcribe, and every command of the lattent program."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from pathlib import Path

from ._process import PROGRAM, Error

__all__: list[str] = []


def _transcribe(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m lattent transcribe",
        description="Transcribe audio or video into an archive that can be searched and played. "
        "A rerun goes on where the last stopped. FILE.audio keeps the scores and a small copy of each recording.",
        allow_abbrev=False,
    )
    parser.add_argument("audio", metavar="AUDIO", nargs="+", type=Path, help="a file, or a folder of them")
    parser.add_argument("--model", metavar="NAME", required=True, help="a Hugging Face CTC model, or its folder")
    parser.add_argument("--db", metavar="FILE", required=True, type=Path, help="the archive")
    parser.add_argument("--lm", metavar="FILE", type=Path, help="an n-gram model: ARPA, compiled or a KenLM binary")
    parser.add_argument("--names", metavar="FILE", type=Path, help="names to listen for, one to a line")
    parser.add_argument("--language", help="the language of the speech, such as de, if it is not English")
    parser.add_argument("--device", help="where PyTorch runs the model (default: cuda if there is one, or cpu)")
    options = parser.parse_intermixed_args(arguments)
    try:
        from ._transcribe import Transcriber

        return Transcriber(options).run()
    except ModuleNotFoundError as error:
        print(f"lattent: transcribe needs {error.name}: pip install './cmd/python[audio]'", file=sys.stderr)
    except (Error, OSError) as error:
        print(f"lattent: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        print("lattent: stopped; run the same command to go on", file=sys.stderr)
        return 130
    return 2


def _main(arguments: list[str]) -> int:
    if arguments[:1] == ["transcribe"]:
        return _transcribe(arguments[1:])
    if arguments in ([], ["-h"], ["--help"], ["help"]):
        print(
            "python -m lattent transcribe takes audio into an archive. The other commands are the program's:\n",
            flush=True,
        )
    if os.name == "nt":
        return subprocess.call([PROGRAM, *arguments])
    os.execv(PROGRAM, ["lattent", *arguments])


def _command() -> int:
    return _main(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(_command())
