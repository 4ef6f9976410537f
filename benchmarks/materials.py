"""How the cost of making, renewing and removing working copies grows with the number of materials."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import bpy
import scenery_kit as kit
import support
from common import BETA

from srwire_blender import api
from srwire_blender.materials import copies


def processor_time(edit: Callable[[], None]) -> float:
    start = time.process_time()
    edit()
    support.update()
    return time.process_time() - start


def costs(count: int) -> dict[str, float]:
    """For so many solids, each with a material of its own."""
    scene = support.fresh_scene()
    materials = [kit.matte() for _ in range(count)]
    sources = [support.mesh([(0, 0, 0), (1, 0, 0), (0, 0, 1)], faces=[(0, 1, 2)]) for _ in materials]
    for source, material in zip(sources, materials, strict=True):
        source.data.materials.append(material)
    solids = api.convert(sources, api.add_rest_frame(BETA), "SOLID").results
    support.update()

    def edit_all() -> None:
        for material in materials:
            kit.shader_of(material).inputs["Roughness"].default_value = 0.9

    def restore() -> None:
        api.restore(*solids)

    found = {
        "make": processor_time(lambda: setattr(scene.srwire, "doppler", True)),
        "renew": processor_time(edit_all),
        "remove": processor_time(restore),
    }
    left = sum(copies.original_of(each) != each for each in bpy.data.materials)
    if left:
        raise RuntimeError(f"{left} copies are left")
    return found


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 50
    costs(2)
    few, many = costs(count), costs(10 * count)
    for name in few:
        ratio = many[name] / few[name]
        print(f"{name:8}{few[name]:7.2f} s for {count}, {many[name]:7.2f} s for {10 * count}: {ratio:.1f} ×")
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
