"""Recording and checking ten times as many keyed cubes, in processor seconds. An argument gives the smaller number."""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would count as work.

import time
from collections.abc import Callable

import bpy
from common import add, fresh_scene, report

from srwire_blender import api
from srwire_blender.blender.animation import key

FRAMES = 8


def _measure(count: int) -> dict[str, float]:
    scene = fresh_scene()
    scene.frame_end, scene.srwire.light_speed = FRAMES, 60
    bpy.ops.mesh.primitive_cube_add(size=0.5)
    cubes = [bpy.context.object, *(add(bpy.context.object.data.copy()) for _ in range(count - 1))]
    for index, cube in enumerate(cubes):
        key(cube, "location", {frame: (index % 10, index // 10, frame / 10) for frame in (1, FRAMES)})
    scene.frame_set(1)
    results = api.convert(cubes, api.add_rest_frame((0, 0, 0)), "SOLID").results
    times = {}

    def measure(label: str, work: Callable[[], object]) -> None:
        start = time.process_time()
        work()
        times[label] = time.process_time() - start

    def check_twice(kind: str) -> None:
        for cube in cubes:
            cube.constraints.new("LIMIT_LOCATION")
        bpy.context.view_layer.update()
        measure(f"Check {kind} after a harmless edit to each", api.problems)
        measure(f"Check {kind} again, with no edit", api.problems)
        if found := api.problems():
            raise RuntimeError(found[0])

    measure("Record motions", lambda: api.record_motion(cubes))
    check_twice("motions")
    measure("Clear motions", lambda: api.clear_motion(cubes))
    measure("Record shapes", lambda: api.record_shape(cubes))
    measure("Record shapes again", lambda: api.record_shape(cubes))
    check_twice("shapes")
    measure("Clear shapes", lambda: api.clear_shape(cubes))
    for result in results:
        result.select_set(True)
    measure("Record motions and fit the clock", lambda: bpy.ops.srwire.record_motion(fit=True, top_speed=0.5))
    return times


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    _measure(2)
    few, many = _measure(count), _measure(10 * count)
    for label, seconds in many.items():
        report(f"{label}, {10 * count:,}", seconds, "s", (f"{count:,}", few[label]))


if __name__ == "__main__":
    main()
