"""The ray-traced view beside the tests' spacetime ray tracer, and its render time beside that of deformed solids."""

import os
import sys
import time
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import bpy
import light_kit as kit
import support
from common import alternating


def render_time(traced: bool) -> float:
    """Of the processor, which others on the machine disturb less."""
    bpy.context.scene.srwire.ray_traced = traced
    support.update()
    start = time.process_time()
    support.render()
    return time.process_time() - start


def main() -> None:
    lines = []
    for heading, worlds in (("sun", kit.UNDER_A_SUN), ("lamp", kit.UNDER_A_LAMP)):
        for name, world in worlds.items():
            scene = support.fresh_scene()
            kit.build(world, (160, 120), 64)
            traced = kit.wrong_share(world)
            scene.srwire.ray_traced = False
            deformed = kit.wrong_share(world)
            scene.cycles.diffuse_bounces, scene.cycles.samples = 4, 32
            times = alternating(3, traced=partial(render_time, True), deformed=partial(render_time, False))
            cost = times["traced"] / times["deformed"]
            lines.append(f"{heading:5}{name:36}{traced:7.2%} wrong, deformed {deformed:7.2%}; {cost:.1f} × the time")
    print("\n".join(lines), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
