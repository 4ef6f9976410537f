"""Writing a file so that it is whole or not there."""

import os
import secrets
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

#: What must still be undone if the program ends now.
_unfinished: list[tuple[Callable[[], None], Path | None]] = []
#: Held for good once the program is ending, so that no other thread begins anything new.
_beginning = threading.RLock()


@contextmanager
def undoing(undo: Callable[[], None], removes: Path | None = None) -> Iterator[None]:
    """Call `undo` at the end of the block, or from `abandon`."""
    with _beginning:
        _unfinished.append((undo, removes))
    try:
        yield
    finally:
        undo()
        with _beginning:
            _unfinished.remove((undo, removes))


def abandon() -> list[Path]:
    """Remove all unfinished work. Any thread may call this just before the process ends.

    Returns what it has removed, since another thread may be about to write there again.
    """
    _beginning.acquire()
    for undo, _ in _unfinished[::-1]:
        undo()
    return [path for _, path in _unfinished if path is not None]


def check_writable(path: Path) -> None:
    """Make the folder if need be, and raise ValueError now if the file could not be written."""
    try:
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        path.parent.mkdir(parents=True, exist_ok=True)
        with drafting(path) as draft:  # On Windows, `tempfile` takes a refusal for a taken name, and tries on.
            draft.touch()
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(0, "it is read-only")
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None


def is_same_file(a: Path, b: Path) -> bool:
    return a.exists() and b.exists() and a.samefile(b)


def draft_of(path: Path) -> Path:
    """A new hidden neighbour of `path`, under a name that no pattern for finished files matches."""
    return path.with_name(f".srwire-{secrets.token_hex(6)}.part")


def discard(draft: Path) -> None:
    for leftover in (draft, draft.with_name(draft.name + "@")):  # Blender saves through a file with "@".
        with suppress(OSError):  # Windows cannot remove a file that is open.
            leftover.unlink()


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Yield a draft beside `path`, and remove what is left of it."""
    draft = draft_of(path)
    with undoing(lambda: discard(draft), draft):
        yield draft


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """Yield a draft to write to. It takes the final name only if all went well."""
    with drafting(path) as draft:
        yield draft
        draft.replace(path)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private temporary folder."""
    folder = Path(tempfile.gettempdir(), f"srwire-{secrets.token_hex(6)}")
    with undoing(lambda: shutil.rmtree(folder, ignore_errors=True), folder):
        folder.mkdir(0o700)
        yield folder
