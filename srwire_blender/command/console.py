"""Progress and errors on the terminal, without Blender's own chatter."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TextIO

#: Windows' classic console shows an escape sequence as text, so there spaces do it.
_CLEAR_LINE = f"\r{'':60}\r" if os.name == "nt" else "\r\033[K"


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)


def _print_line(line: str, stream: TextIO, end: str = "\n") -> None:
    """Print over a terminal's progress line. Letters that the stream lacks, as a pipe on Windows may, are escaped."""
    encoding = stream.encoding or "utf-8"
    printable = line.encode(encoding, "backslashreplace").decode(encoding)
    print(_CLEAR_LINE * stream.isatty() + printable, end=end, file=stream, flush=True)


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
            open(os.devnull, "w", errors="ignore") as nowhere,
            open(os.dup(1), "w") as out,
            open(os.dup(2), "w") as errors,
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
        _print_line(line, self._out)

    def progress(self, what: str, share: float) -> None:
        """A terminal gets one line that updates; a log gets a line for every tenth."""
        live = self._out.isatty()
        line = f"{what} {int(share * 100) if live else int(share * 10) * 10}%"
        if line != self._last:
            self._last = line
            _print_line(line, self._out, end="" if live else "\n")

    def _print_error(self, message: str) -> None:
        _print_line("srwire: " + " ".join(message.split()), self._errors)

    def warn(self, message: str) -> None:
        self._print_error(f"warning: {message}")

    def fail(self, message: str) -> None:
        """Only the first failure is told. Later ones follow from it."""
        failed = self._failed
        self._failed = True
        if not failed:
            self._print_error(message)
