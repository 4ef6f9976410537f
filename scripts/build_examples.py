"""Rebuild blend_examples/*.blend from the example scripts. Name some to rebuild only those."""

import sys
import tempfile
from pathlib import Path
from shutil import copyfile

import bpy

import srwire_blender
from srwire_blender import examples
from srwire_blender.export.baked_light import helpers_of
from srwire_blender.live import handlers
from srwire_blender.results.light.helpers import remove_helpers
from srwire_blender.store.roles import parts_of, with_role
from srwire_blender.ui.viewport import presenting

FOLDER = Path(__file__).resolve().parents[1] / "blend_examples"


def save(name: str) -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    examples.build(name)
    screen = bpy.data.screens["Layout"]
    for area in presenting.viewports_in(screen):
        presenting.space_of(area).show_region_ui = True
        presenting.present(screen, area, bpy.context.scene)
        presenting.space_of(area).shading.type = "MATERIAL"  # Blender opens Rendered as Solid, which shows no sky.
    bpy.context.scene.render.filepath = f"//{name}_"
    for space in (space for screen in bpy.data.screens for area in screen.areas for space in area.spaces):
        if space.type == "FILE_BROWSER" and space.params:
            space.params.directory = b"//"
    with handlers.paused(), tempfile.TemporaryDirectory() as folder:
        # The add-on fills these again as the file opens.
        remove_helpers(helpers_of(bpy.context.scene))
        results = with_role(bpy.context.scene, "WIRE", "SOLID", "FIGURE")
        for obj in results + [part for result in results for part in parts_of(result)]:
            obj.data.clear_geometry() if obj.type == "MESH" else obj.data.remove_curves()
        bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/example.blend", compress=True, copy=True)
        copyfile(f"{folder}/example.blend", FOLDER / f"{name}.blend")


if __name__ == "__main__":
    if bpy.app.version >= (5, 0):
        sys.exit("Blender 4 cannot open what Blender 5 saves; run `make examples PYTHON_VERSION=3.11`")
    srwire_blender.register()
    for example in sys.argv[1:] or examples.NAMES:
        save(example)
