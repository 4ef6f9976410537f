"""What a moving observer's sky adds to a Cycles frame, and the noise of a small sun's light beside Blender's own."""

import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import bpy
import numpy as np
import support
from bpy.types import Scene
from common import alternating

from srwire_blender.blender import nodes
from srwire_blender.blender.graph import Graph, Input


def hdri(graph: Graph) -> Input:
    """A dim sky of 2048 × 1024 texels, with a sun of half a degree that gives nearly all the light."""
    pixels = np.full((1024, 2048, 4), 0.05, np.float32)
    pixels[700:703, 1400:1403] = 1e5
    image = bpy.data.images.new("Sun", 2048, 1024, float_buffer=True)
    image.pixels.foreach_set(pixels.ravel())
    return graph.out("ShaderNodeTexEnvironment", image=image)


SKIES: dict[str, Callable[[Graph], Input]] = {
    "one colour": lambda _: (0.3, 0.4, 0.6, 1),
    "checker": lambda graph: graph.out("ShaderNodeTexChecker"),
    "Sky Texture": lambda graph: graph.out("ShaderNodeTexSky"),
    "HDRI": hdri,
}


def stage(sky: str) -> Scene:
    """A cube's face fills the picture."""
    scene = support.fresh_scene()
    support.quick_render(scene, (32, 32), 4)
    scene.camera.data.angle = 0.05
    scene.world = bpy.data.worlds.new("World")
    graph, surface = nodes.blank(scene.world)
    graph.feed(surface, graph.out("ShaderNodeBackground", SKIES[sky](graph)))
    support.cube()
    scene.srwire.doppler = scene.srwire.searchlight = True
    return scene


def render_time(scene: Scene, speed: float) -> float:
    """Of the processor, which others on the machine disturb less."""
    scene.srwire.observer_velocity = (0, speed, 0)
    support.update()
    start = time.process_time()
    bpy.ops.render.render()
    return time.process_time() - start


def noise(scene: Scene, speed: float) -> float:
    """The face is evenly lit, so all that its pixels differ by is noise."""
    scene.srwire.observer_velocity = (0, speed, 0)
    light = support.render()[..., 1]
    return float(light.std() / light.mean())


def main() -> None:
    lines = []
    for sky in SKIES:
        scene = stage(sky)
        times = alternating(3, own=partial(render_time, scene, 0), moving=partial(render_time, scene, 0.5))
        lines.append(
            f"{sky:14}{times['own']:6.2f} s at rest, {times['moving']:6.2f} s with Doppler; "
            f"noise {noise(scene, 0):.2%} and {noise(scene, 0.5):.2%}"
        )
    print("\n".join(lines), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
