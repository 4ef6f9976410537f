"""Writing a file so that it is whole or not there."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def check_writable(path: Path) -> None:
    """Make the folder if need be, and raise ValueError now if the file could not be written."""
    try:
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(0, "it is read-only")
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None


def is_same_file(a: Path, b: Path) -> bool:
    return a.exists() and b.exists() and a.samefile(b)


def draft_of(path: Path) -> Path:
    """A hidden neighbour of `path`, under a name that no pattern for finished files matches."""
    return path.with_name(f".srwire-{os.getpid()}.part")


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """Yield a draft to write to. It takes the final name only if all went well."""
    draft = draft_of(path)
    try:
        yield draft
        draft.replace(path)
    finally:
        for leftover in (draft, draft.with_name(draft.name + "@")):  # Blender saves through a file with "@".
            leftover.unlink(missing_ok=True)
