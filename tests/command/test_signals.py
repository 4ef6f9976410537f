import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import support
from commands import SMALL
from support import read_png

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

#: Each would take hours. With it, the start of the line that shows it under way.
ENDLESS = {
    "x.png": (("render", "--samples", "9000000", "--size", "96x64"), "Rendering"),
    "x#.png": (("render", "--frames", "1:90000", *SMALL), "Frame 1 "),
    "x.mp4": (("render", "--frames", "1:300", "--size", "96x64", "--samples", "500"), "Frame 1 "),
    "x.blend": (("bake", "--frames", "1:900000"), "Baking"),
}


@pytest.mark.parametrize(
    ("name", "number"),
    [("x.png", signal.SIGINT), ("x#.png", signal.SIGTERM), ("x.mp4", signal.SIGINT), ("x.blend", signal.SIGTERM)],
)
@pytest.mark.slow
def test_a_signal_ends_a_command_and_leaves_nothing_unfinished(tmp_path, name, number):
    (command, *options), started = ENDLESS[name]
    (tmp_path / "temporary").mkdir()
    with subprocess.Popen(
        [sys.executable, "-m", "srwire_blender.cli", command, "rod-along", "-o", tmp_path / "out" / name, *options],
        cwd=support.ROOT,
        env=os.environ | {"TMPDIR": str(tmp_path / "temporary")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert any(line.startswith(started) for line in process.stdout), process.stderr.read()
            time.sleep(0.5)
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            process.send_signal(number)
            assert (process.wait(60), process.stderr.read()) == (128 + number, "srwire: interrupted\n")
        finally:
            process.kill()
    assert len(children) == (command == "bake")
    assert not any(map(support.is_running, children))
    assert not list((tmp_path / "temporary").iterdir())
    for path in (tmp_path / "out").iterdir():
        assert (name, read_png(path).shape) == ("x#.png", (64, 96, 4))
