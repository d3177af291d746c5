"""The one lattent process of an interpreter, and the objects that are open in it.

cmd/lattent/python.go describes the protocol. No call changes a file, so any can be made again if the process dies.
"""

from __future__ import annotations

import atexit
import collections
import hashlib
import inspect
import itertools
import json
import os
import subprocess
import threading
import warnings
import weakref
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Union

PROGRAM = str(Path(__file__).resolve().parent / "bin" / ("lattent.exe" if os.name == "nt" else "lattent"))

Data = Sequence[Union[bytes, memoryview]]


class Error(Exception):
    """Lattent refused an input, or could not do the work. The message has the cause."""

    __module__ = "lattent"


class _Died(Exception):
    """The process ended before it replied."""


class Handle:
    """An object in the process, such as a model. It is opened again wherever it is missing: after a fork or a crash."""

    def __init__(self, key: str, call: str, args: dict[str, Any]) -> None:
        self.key, self.call, self.args = key, call, args

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.key, self.call, self.args)

    def open(self) -> Any:
        """Returns what the process says about the object."""
        return _attempt(lambda process: process.open(self).facts)

    def close(self) -> None:
        """Frees the object's memory until it is used again."""
        close([self.key])


_handles: weakref.WeakValueDictionary[str, Handle] = weakref.WeakValueDictionary()
# A pool's worker unpickles a handle for each task, and should not load a model for each.
_unpickled: collections.deque[Handle] = collections.deque(maxlen=8)


def handle(call: str, args: dict[str, Any], files: Iterable[str] = ()) -> Handle:
    """Returns the handle for what a call opens. Equal calls share one while their files stay the same."""
    stamps = [(stat.st_ino, stat.st_size, stat.st_mtime_ns) for stat in map(os.stat, files)]
    key = hashlib.sha256(json.dumps([call, args, stamps]).encode()).hexdigest()
    return _handles.setdefault(key, Handle(key, call, args))


def _unpickle(key: str, call: str, args: dict[str, Any]) -> Handle:
    found = _handles.setdefault(key, Handle(key, call, args))
    if found not in _unpickled:
        _unpickled.append(found)
    return found


class _Object:
    def __init__(self, number: int, facts: Any) -> None:
        self.number, self.facts = number, facts


class _Process:
    """Any thread may send a request. One of those that wait reads the replies for all, so there is no extra thread."""

    def __init__(self) -> None:
        try:
            # In a session of its own, it does not get the terminal's Ctrl-C, which the program may mean to catch.
            self._child = subprocess.Popen(
                [PROGRAM, "--for-python"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                bufsize=0,
                start_new_session=True,
            )
        except OSError as error:
            raise Error(f"cannot start {PROGRAM}: {error.strerror}") from error
        assert self._child.stdin
        assert self._child.stdout
        self._requests, self._replies = self._child.stdin, self._child.stdout
        self._numbers = itertools.count()
        self._objects: dict[str, _Object] = {}
        self._unused: collections.deque[int] = collections.deque()
        self._opening, self._writing, self._reading = threading.Lock(), threading.Lock(), threading.Condition()
        self._has_reader = False
        self._unread = bytearray()
        self._warnings: list[str] = []
        self._answers: dict[int, Any] = {}

    def __del__(self) -> None:
        if hasattr(self, "_replies"):
            self._close_pipes()

    def _close_pipes(self) -> None:
        self._requests.close()
        self._replies.close()

    def stop(self) -> int:
        """Ends the process, and returns its exit status."""
        self._child.kill()
        return self._child.wait()

    def disown(self) -> None:
        """After a fork, leaves the process to the parent. An open pipe would keep it alive."""
        self._close_pipes()
        self._child.returncode = 0

    def open(self, wanted: Handle) -> _Object:
        found = self._objects.get(wanted.key)
        if found:
            return found
        with self._opening:
            found = self._objects.get(wanted.key)
            if not found:
                found = self._objects[wanted.key] = _Object(*self._request(wanted.call, wanted.args, [], ()))
                # Each call holds the objects that it uses, so none is closed under it.
                weakref.finalize(found, self._unused.append, found.number)
            return found

    def forget(self, keys: Iterable[str] | None) -> None:
        for key in list(self._objects) if keys is None else keys:
            self._objects.pop(key, None)

    def call(self, name: str, args: Any, uses: Sequence[Handle], data: Data) -> Any:
        objects = [self.open(each) for each in uses]
        return self._request(name, args, [each.number for each in objects], data)[1]

    def _request(self, name: str, args: Any, uses: list[int], data: Data) -> tuple[int, Any]:
        self.forget([key for key in list(self._objects) if key not in _handles])
        with self._writing:
            number = next(self._numbers)
            unused = list(self._unused)
            header = {"id": number, "call": name, "args": args, "uses": uses, "close": unused}
            line = json.dumps({**header, "size": sum(map(len, data))}, allow_nan=False).encode() + b"\n"
            for _ in unused:
                self._unused.popleft()
            self._write([line, *data])
        answer = self._await(number)
        for message in answer["warnings"]:
            _warn(message)
        if "error" in answer:
            raise Error(answer["error"])
        return number, answer["result"]

    def _write(self, data: Data) -> None:
        try:
            for part in data:
                rest = memoryview(part)
                while rest:
                    rest = rest[os.write(self._requests.fileno(), rest) :]
        except OSError as error:
            raise _Died from error
        except BaseException:
            self.stop()  # it has half a request
            raise

    def _await(self, number: int) -> Any:
        try:
            with self._reading:
                self._reading.wait_for(lambda: number in self._answers or not self._has_reader)
                if number in self._answers:
                    return self._answers.pop(number)
                self._has_reader = True
            try:
                return self._read_until(number)
            finally:
                with self._reading:
                    self._has_reader = False
                    self._reading.notify_all()
        except BaseException:
            self.stop()  # so that Ctrl-C ends the work too
            raise

    def _read_until(self, number: int) -> Any:
        searched = 0
        while True:
            end = self._unread.find(b"\n", searched)
            if end < 0:
                searched = len(self._unread)
                more = os.read(self._replies.fileno(), 1 << 16)
                if not more:
                    raise _Died
                self._unread += more
                continue
            line, searched = self._unread[:end], 0
            del self._unread[: end + 1]
            if not line.startswith(b"\x1e"):
                self._warnings.append(line.decode(errors="replace").removeprefix("warning: "))
                continue
            answer = json.loads(line[1:])
            answer["warnings"], self._warnings = self._warnings, []
            if answer["id"] == number:
                return answer
            with self._reading:
                self._answers[answer["id"]] = answer
                self._reading.notify_all()


def _warn(message: str) -> None:
    """Gives the warning at the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


_current: _Process | None = None
_starting = threading.RLock()
_started: weakref.WeakSet[_Process] = weakref.WeakSet()


def _attempt(work: Callable[[_Process], Any]) -> Any:
    """Does some work, and again in a new process if that one dies."""
    global _current
    for _ in range(3):
        with _starting:
            if _current is None:
                _current = _Process()
                _started.add(_current)
            process = _current
        try:
            return work(process)
        except _Died:
            status = process.stop()
            with _starting:
                if _current is process:
                    _current = None
    raise Error(f"the lattent process keeps ending, with status {status}; it may have run out of memory")


def call(name: str, args: Any, uses: Sequence[Handle] = (), data: Data = ()) -> Any:
    """Makes a call on some objects. The data is flat bytes."""
    return _attempt(lambda process: process.call(name, args, uses, data))


def close(keys: Iterable[str] | None = None) -> None:
    """Closes the objects of some handles, or of all."""
    process = _current
    if process is not None:
        process.forget(keys)
        call("nothing", None)


@atexit.register
def _stop() -> None:
    if _current is not None:
        _current.stop()


def _after_fork() -> None:
    global _current, _starting
    for process in _started:
        process.disown()
    _current, _starting = None, threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _starting.acquire(), after_in_parent=lambda: _starting.release(), after_in_child=_after_fork
    )
