"""Sceneries as a first click converts them, beside release 33f0972 and plain Blender.

Each measurement is a process of its own, so that the release can be imported and the peak of memory is its own.
"""

import argparse
import io
import json
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE = "33f0972"
#: Three spans of cuts, so that the frames which cut again count.
FRAMES = 96


def _measure(name: str, scale: int, frames: int, convert: bool) -> dict[str, float]:
    import bpy
    import scenes

    import srwire_blender
    from srwire_blender import api

    srwire_blender.register()
    sources = scenes.SCENES[name](scale)
    start = time.perf_counter()
    if convert and sources:
        api.convert(sources, style="SOLID")
    converted = time.perf_counter()
    scene = bpy.context.scene
    scene.frame_set(scene.frame_current)
    times = []
    for frame in range(scene.frame_current + 1, scene.frame_current + 1 + frames):
        before = time.perf_counter()
        scene.frame_set(frame)
        times.append(time.perf_counter() - before)
    if problems := api.problems():
        raise ValueError(problems[0])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {"frame": sum(times) / frames, "slowest": max(times), "converting": converted - start, "memory": peak}


def _runner(root: Path) -> Callable[..., dict[str, float]]:
    def run(name: str, scale: int = 1, frames: int = FRAMES, convert: bool = True) -> dict[str, float]:
        command = [sys.executable, __file__, "--measure", json.dumps([name, scale, frames, convert])]
        done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(root)}, stdout=subprocess.PIPE, check=True)
        return json.loads(done.stdout.splitlines()[-1])

    return run


def _report(label: str, found: dict[str, float], comparison: str) -> None:
    figures = f"{1000 * found['frame']:7.1f} ms, slowest {1000 * found['slowest']:6.0f} ms"
    print(
        f"{label:30}{figures}, converts in {found['converting']:4.1f} s, {found['memory'] / 1e9:4.2f} GB; {comparison}",
        flush=True,
    )


def _compare(release_root: Path, names: list[str], larger: bool) -> None:
    """A scene and what it is compared with take turns three times, and the turn with the median ratio is shown."""
    now, release = _runner(ROOT), _runner(release_root)
    for name in names:
        is_against_plain = name in ("deforming", "wave")
        other = "street" if name == "street" else "props"
        turns = []
        for _ in range(3):
            baseline = (
                now(name, convert=False) if is_against_plain else release(other, frames=4 if name == "street" else 12)
            )
            found = now(name)
            turns.append((found["frame"] / baseline["frame"], found))
        ratio, found = sorted(turns, key=lambda turn: turn[0])[1]
        comparison = (
            f"{ratio:.2f} × unconverted" if is_against_plain else f"{1 / ratio:.1f} × faster than {other} on {RELEASE}"
        )
        _report(name, found, comparison)
        if larger and name != "street":
            large = now(name, scale=10, frames=FRAMES // 2)
            _report(f"{name}, ten times the size", large, f"{large['frame'] / found['frame']:.1f} × the time")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["street", "props", "deforming", "wave", "forest"])
    parser.add_argument("--quick", action="store_true", help="leave out the scenes of ten times the size")
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        print(json.dumps(_measure(*json.loads(options.measure))), flush=True)
        os._exit(0)
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        _compare(Path(folder), options.names, not options.quick)
