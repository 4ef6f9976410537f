"""Render the gallery's pictures and loops, and write its page. Name some examples to render only those."""

import subprocess
import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np
from PIL import Image, ImageOps

import srwire_blender
from srwire_blender import examples

FOLDER = Path(__file__).resolve().parents[1] / "blend_examples"
#: A loop's width in pixels, its frames, and the milliseconds of each.
LOOP_WIDTH, LOOP_FRAMES, LOOP_STEP = 400, 24, 140
HEAD = """# Example scenes

Open a file with the add-on enabled, or pick it under **Examples** in the srwire tab, which builds it in a new
scene. Pick a speed and click **Save Picture**. From a terminal, use `srwire render NAME -o picture.png`;
`-o film.mp4` plays those marked ▶, of which each loop shows a few frames.
The scripts are in [srwire_blender/examples](../srwire_blender/examples).
"""


def render(name: str, width: int, height: int) -> None:
    """Lit scenes are slow, so they are rendered at the gallery's size; lines at their own, then reduced."""
    lit, scale = bpy.context.scene.cycles.use_denoising, (1440 if name in ("street", "valley") else 960) / 1920
    size = round(width * scale), round(height * scale)
    with tempfile.TemporaryDirectory() as folder:
        options = ["--size", "{}x{}".format(*size), "--samples", str(bpy.context.scene.cycles.samples)] if lit else []
        subprocess.run(
            [sys.executable, "-m", "srwire_blender.cli", "render", name, "-o", f"{folder}/x.png", *options], check=True
        )
        with Image.open(f"{folder}/x.png") as image:
            image.convert("RGB").resize(size, Image.LANCZOS).save(FOLDER / "pictures" / f"{name}.webp", quality=88)


def render_loop(name: str) -> None:
    """The current scene's film, small and in few frames."""
    scene = bpy.context.scene
    render = scene.render
    render.resolution_percentage = round(100 * LOOP_WIDTH / render.resolution_x)
    render.use_persistent_data = True
    scene.cycles.samples = min(scene.cycles.samples, 8 if scene.cycles.use_denoising else 16)
    pictures = []
    with tempfile.TemporaryDirectory() as folder:
        render.filepath = f"{folder}/x.png"
        for frame in np.linspace(scene.frame_start, scene.frame_end, LOOP_FRAMES).round().astype(int).tolist():
            scene.frame_set(frame)
            bpy.ops.render.render(write_still=True)
            with Image.open(render.filepath) as image:
                pictures.append(image.convert("RGB"))
    path = FOLDER / "loops" / f"{name}.webp"
    # Whole frames only: patches between frames leave blocks in dark gradients.
    pictures[0].save(path, save_all=True, append_images=pictures[1:], duration=LOOP_STEP, loop=0, quality=65, kmax=1)


def make_thumbnail(name: str) -> None:
    """For the Examples menu, which shows squares: the middle of the picture, a little wider than high."""
    with Image.open(FOLDER / "pictures" / f"{name}.webp") as image:
        ImageOps.fit(image, (160, 128), Image.LANCZOS).save(examples.thumbnail(name), quality=88)


if __name__ == "__main__":
    srwire_blender.register()
    (FOLDER / "pictures").mkdir(exist_ok=True)
    (FOLDER / "loops").mkdir(exist_ok=True)
    lines = [HEAD]
    for heading, names in examples.SECTIONS.items():
        lines += [f"## {heading}\n", "| Picture | What to notice |", "|---|---|"]
        for example in names:
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            examples.build(example)
            scene = bpy.context.scene
            is_film = scene.frame_end > scene.frame_start
            if example in (sys.argv[1:] or examples.NAMES):
                render(example, scene.render.resolution_x, scene.render.resolution_y)
                if is_film:
                    render_loop(example)
            make_thumbnail(example)
            link = f"**[{example}]({example}.blend)**{' ▶' * is_film}"
            picture = f'<img src="pictures/{example}.webp" alt="{example}" width="440">'
            loop = f'<br><img src="loops/{example}.webp" alt="{example}, as a film" width="320">' * is_film
            lines.append(f"| {picture} | {link}<br>{examples.summary(example)}{loop} |")
        lines.append("")
    (FOLDER / "README.md").write_text("\n".join(lines), "utf-8")
