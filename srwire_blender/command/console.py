"""Progress and errors on the terminal, without Blender's own chatter."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TextIO


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)


class Console:
    def __init__(self) -> None:
        self._out: TextIO = sys.stdout
        self._errors: TextIO = sys.stderr
        self._last = ""
        self._failed = False

    @contextmanager
    def quiet(self, wanted: bool) -> Iterator[None]:
        """Send everything but this console's own lines to nowhere. Blender writes from C, hence descriptors."""
        if not wanted:
            yield
            return
        _flush()
        saved = os.dup(1), os.dup(2)
        with (
            open(os.devnull, "w") as nowhere,
            open(os.dup(1), "w", errors="backslashreplace") as out,
            open(os.dup(2), "w", errors="backslashreplace") as errors,
        ):
            self._out = out if sys.stdout is sys.__stdout__ else sys.stdout
            self._errors = errors if sys.stderr is sys.__stderr__ else sys.stderr
            for descriptor in (1, 2):
                os.dup2(nowhere.fileno(), descriptor)
            try:
                with redirect_stdout(nowhere), redirect_stderr(nowhere):
                    yield
            finally:
                _flush()
                self._out = sys.stdout
                self._errors = sys.stderr
                for descriptor, original in zip((1, 2), saved, strict=True):
                    os.dup2(original, descriptor)
                    os.close(original)

    def say(self, line: str) -> None:
        print("\r\033[K" * self._out.isatty() + line, file=self._out, flush=True)

    def progress(self, what: str, share: float) -> None:
        """A terminal gets one line that updates; a log gets a line for every tenth."""
        live = self._out.isatty()
        line = f"{what} {int(share * 100) if live else int(share * 10) * 10}%"
        if line != self._last:
            self._last = line
            print("\r\033[K" * live + line, end="" if live else "\n", file=self._out, flush=True)

    def _print_error(self, message: str) -> None:
        line = "srwire: " + " ".join(message.split())
        print("\r\033[K" * self._errors.isatty() + line, file=self._errors, flush=True)

    def warn(self, message: str) -> None:
        self._print_error(f"warning: {message}")

    def fail(self, message: str) -> None:
        """Only the first failure is told. Later ones follow from it."""
        failed = self._failed
        self._failed = True
        if not failed:
            self._print_error(message)
