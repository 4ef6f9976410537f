"""How long `srwire render NAME` takes from start to finished picture, at each example's own size."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from common import report, seconds

from srwire_blender import examples

LECTURE = [*examples.SECTIONS["From the Paper"], *examples.SECTIONS["Diagrams and Exercises"]]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or LECTURE:
            command = [sys.executable, "-m", "srwire_blender.cli", "render", name, "-o", f"{folder}/{name}.png"]
            run = partial(subprocess.run, command, check=True, capture_output=True, cwd=Path(__file__).parents[1])
            report(name, seconds(run), "s")
