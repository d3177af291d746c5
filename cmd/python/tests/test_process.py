"""The life of the process behind the package."""

import multiprocessing
import os
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from conftest import ARPA, LABELS, MODELS, blurred, spoken

from lattent import build_ctcdecoder

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these tests read /proc")

TEXTS = (MODELS / "sentences.txt").read_text(encoding="utf-8").splitlines()[:24]
DOUBTFUL = blurred("the pilot", "the polot")
SLOW = np.zeros((30_000, len(LABELS)), np.float32)


def state(pid):
    """Returns a process's name and parent, or None if it has ended."""
    try:
        name, _, rest = Path(f"/proc/{pid}/stat").read_text().partition("(")[2].rpartition(")")
    except OSError:
        return None
    return None if rest.split()[0] == "Z" else (name, int(rest.split()[1]))


def engines(parent):
    return [int(pid) for pid in os.listdir("/proc") if pid.isdigit() and state(pid) == ("lattent", parent)]


def await_end(pid):
    deadline = time.monotonic() + 10
    while state(pid):
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def decoder():
    return build_ctcdecoder(LABELS, ARPA)


@pytest.fixture
def interruptible():
    """A shell starts background jobs with SIGINT ignored, and Python then leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_threads_share_one_process(decoder):
    def work(text):
        decoder.cleanup()
        return decoder.decode(spoken(text))

    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(work, TEXTS * 2)) == TEXTS * 2
    assert len(engines(os.getpid())) == 1


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_pool_works_while_the_parent_is_in_a_call(decoder, method):
    with ThreadPoolExecutor(1) as thread:
        busy = thread.submit(decoder.decode, SLOW[:3000])
        with multiprocessing.get_context(method).Pool(2) as pool:
            assert pool.map(decoder.decode, map(spoken, TEXTS)) == TEXTS
            theirs = [pid for worker in multiprocessing.active_children() for pid in engines(worker.pid)]
        assert busy.result() == decoder.decode(SLOW[:3000])
    assert theirs
    for pid in theirs:
        await_end(pid)


def test_dead_process_is_started_again_with_its_models(decoder):
    (first,) = engines(os.getpid())
    os.kill(first, signal.SIGKILL)
    assert decoder.decode(DOUBTFUL) == "the pilot"
    (second,) = engines(os.getpid())
    threading.Timer(0.05, os.kill, [second, signal.SIGKILL]).start()
    assert decoder.decode_batch(None, [SLOW[:3000], DOUBTFUL])[1] == "the pilot"
    await_end(second)


def test_interrupt_stops_the_work_and_no_reply_is_mistaken(decoder, interruptible):
    (busy,) = engines(os.getpid())
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        decoder.decode(SLOW[:5000], beam_width=5000, beam_prune_logp=-50)
    await_end(busy)
    assert decoder.decode(DOUBTFUL) == "the pilot"


def test_model_is_unmapped_with_its_last_decoder(decoder):
    def is_mapped():
        decoder.decode(DOUBTFUL)
        return "pruned-rest.bin" in Path(f"/proc/{engines(os.getpid())[0]}/maps").read_text()

    other = build_ctcdecoder(LABELS, MODELS / "pruned-rest.bin", ["the"])
    assert is_mapped()
    del other
    assert not is_mapped()


@pytest.mark.parametrize("ending", ["pass", "os._exit(0)", "os.kill(os.getpid(), 9)"])
def test_process_ends_with_the_interpreter_though_a_forked_child_lives(ending):
    program = f"""
import os, sys, lattent
lattent.build_ctcdecoder(["a", " "]).decode([[9, 0, 0]])
if os.fork() == 0:
    sys.stdin.read()
    os._exit(0)
print(flush=True)
os.read(int(sys.argv[1]), 1)
{ending}
"""
    waiting, release = os.pipe()
    command = [sys.executable, "-c", program, str(waiting)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, pass_fds=[waiting]) as python:
        python.stdout.readline()
        (engine,) = engines(python.pid)
        os.write(release, b".")
        await_end(engine)
    os.close(waiting)
    os.close(release)


def test_the_installed_command_runs_the_program():
    command = [Path(sysconfig.get_path("scripts"), "lattent"), "decode", "-"]
    done = subprocess.run(command, input="Kofi Annan spoke.\n", capture_output=True, encoding="utf-8", timeout=60)
    assert "[PER Kofi Annan]" in done.stdout, done.stderr
