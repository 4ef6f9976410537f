"""Render as Flamenco does, with a real Blender: `python scripts/farm_check.py BLENDER [dist/srwire.zip]`.

One process a frame, in shuffled order, for a live file with the extension installed and for a baked
one without it. Every frame must match a single-process render of the live file.
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

FRAMES = range(1, 7)
MAKE_FILES = """
import bpy
from bl_ext.user_default.srwire import api
scene, cube = bpy.context.scene, bpy.data.objects["Cube"]
bpy.ops.mesh.primitive_uv_sphere_add(segments=16, ring_count=8, location=(0, 0, 2))
solid, rest, _ = api.convert([bpy.context.object], style="SOLID")
wire = api.make_wire(cube, rest)
wire.srwire.thickness = 0.08
for frame, speed in ((1, 0.5), (6, 0.9)):
    rest.srwire.speed = speed
    rest.keyframe_insert("srwire.speed", frame=frame)
api.follow(wire)
own, render = scene.srwire, scene.render
own.light_speed, own.doppler, own.doppler_strength, own.caption, scene.frame_end = 12, True, 0.4, True, 6
render.engine, render.resolution_percentage, render.use_motion_blur = "CYCLES", 15, True
scene.cycles.samples, scene.cycles.use_denoising = 16, False
bpy.ops.wm.save_as_mainfile(filepath={folder!r} + "/live.blend")
api.bake(scene, {folder!r} + "/baked.blend")
"""


def main(blender: str, extension: str = "dist/srwire.zip") -> None:
    with tempfile.TemporaryDirectory() as folder:

        def run(profile: str, *arguments: object) -> None:
            environment = {**os.environ, "BLENDER_USER_RESOURCES": f"{folder}/{profile}"}
            Path(folder, profile).mkdir(exist_ok=True)
            done = subprocess.run(
                [blender, *map(str, arguments)], env=environment, capture_output=True, text=True, timeout=600
            )
            if done.returncode:
                sys.exit(done.stdout + done.stderr)

        def task(profile: str, file: str, output: str, first: int, last: int) -> None:
            where = ("--render-output", f"{folder}/{output}/######", "--render-format", "PNG")
            run(profile, "-b", "-y", f"{folder}/{file}", *where, "--render-frame", f"{first}..{last}")

        def picture(output: str, frame: int) -> np.ndarray:
            return np.asarray(Image.open(f"{folder}/{output}/{frame:06}.png"), float) / 255

        run(
            "with", "--command", "extension", "install-file", "-r", "user_default", "-e", shutil.copy(extension, folder)
        )
        run("with", "-b", "--python-exit-code", "1", "--python-expr", MAKE_FILES.format(folder=folder))
        Path(folder, "moved").mkdir()
        shutil.move(f"{folder}/baked.blend", f"{folder}/moved")
        task("with", "live.blend", "single", FRAMES[0], FRAMES[-1])
        assert np.abs(picture("single", FRAMES[0]) - picture("single", FRAMES[-1])).max() > 0.2, "nothing moves"
        for label, profile, file, allowed in (
            ("live", "with", "live.blend", 0),
            ("baked", "without", "moved/baked.blend", 0.004),
        ):
            for frame in random.Random(1).sample(FRAMES, len(FRAMES)):
                task(profile, file, label, frame, frame)
            differences = np.array(
                [np.abs(picture(label, frame) - picture("single", frame)).max(axis=2) for frame in FRAMES]
            )
            share = (differences > (0.1 if allowed else 0)).mean(axis=(1, 2)).max()
            print(f"{label}: mean difference {differences.mean():.5f}; at most {share:.3%} of a frame's pixels differ")
            assert share <= allowed, f"the {label} frames do not match"


if __name__ == "__main__":
    main(*sys.argv[1:])
