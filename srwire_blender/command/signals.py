"""Ending the process, at once and cleanly, also on Ctrl-C or SIGTERM.

Python acts on a signal only between its own instructions, so not during a render, and Blender
swallows what a handler raises. So a thread of its own waits for signals.
"""

import os
import shutil
import signal
import socket
import sys
import threading
from contextlib import suppress
from typing import NoReturn

from ..export import files
from .console import Console

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
#: Whichever thread takes this decides the exit status.
_ending = threading.Lock()


def _exit(status: int) -> NoReturn:
    """Blender's own shutdown only adds delay and chatter."""
    try:
        removed = files.abandon()
        if bpy := sys.modules.get("bpy"):
            shutil.rmtree(bpy.app.tempdir, ignore_errors=True)
        if removed and os.name == "posix":
            # A render goes on meanwhile, and makes its folder again. Nothing but replacing the process stops it.
            os.execv("/bin/sh", ["sh", "-c", f'command -p rm -rf -- "$@"; exit {status}', "sh", *map(str, removed)])
    finally:
        os._exit(status)


def end(status: int) -> NoReturn:
    _ending.acquire()
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    _exit(status)


def end_on_signals(console: Console) -> None:
    """The status is 128 plus the signal's number. A signal that is being ignored, as under nohup, stays so."""
    reader, writer = socket.socketpair()  # On Windows only a socket can take signals.
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.detach())
    for number in _SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: None)

    def wait() -> None:
        while (number := reader.recv(1)[0]) not in _SIGNALS:
            pass
        _ending.acquire()
        with suppress(OSError, ValueError):
            console.fail("interrupted")
        _exit(128 + number)

    threading.Thread(target=wait, daemon=True).start()
