"""What the command line's tests share."""

import numpy as np
from support import read_png

SMALL = ("--size", "96x64", "--samples", "2")
CORNERS = "v -1 -1 -1\nv 1 -1 -1\nv 0 1 -1\nv 0 0 2\n"
OBJ = CORNERS + "f 1 2 3\nf 1 2 4\nf 2 3 4\nf 3 1 4\n"


def assert_refused(outcome, words):
    status, _, errors = outcome
    assert status != 0
    assert len(errors.splitlines()) == 1
    assert words in errors


def drawn(path):
    """Which pixels above the caption differ from the background."""
    picture = read_png(path)[:, :, :3]
    picture = picture[: int(0.85 * len(picture))]
    return np.abs(picture - picture[0, 0]).max(axis=2) > 0.1


def extent(path):
    """The width and height of what is drawn, in pixels."""
    rows, columns = np.nonzero(drawn(path))
    return np.ptp(columns) + 1, np.ptp(rows) + 1
