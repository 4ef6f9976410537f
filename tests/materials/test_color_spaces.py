"""Working spaces other than linear sRGB, and a studio's OCIO config."""

import re

import bpy
import colour
import numpy as np
import pytest
import support

from srwire_blender import api, core

needs_working_spaces = pytest.mark.skipif(bpy.app.version < (5, 0), reason="only Blender 5 has working spaces")
SPACES = {"ACEScg": "ACEScg", "Linear Rec.2020": "ITU-R BT.2020"}


def converted(color, start, end):
    return colour.RGB_to_RGB(color, start, end, chromatic_adaptation_transform="Bradford")


def approaching(scene, color, way, doppler):
    support.quick_render(scene, (16, 16), 2)
    scene.camera.data.angle = 0.02
    source = support.mesh([(-1, 0, 0), (1, 0, 0)], [(0, 1)]) if way == "wire" else support.cube()
    source.data.materials.append(support.glowing(color))
    rest = api.add_rest_frame((0, (1 - doppler**2) / (1 + doppler**2), 0))
    (api.make_wire if way == "wire" else api.make_solid)(source, rest).srwire.thickness = 0.5
    scene.srwire.doppler, scene.srwire.ray_traced = True, way == "ray-traced"
    support.update()


@needs_working_spaces
@pytest.mark.parametrize("way", ["solid", "wire", "ray-traced"])
@pytest.mark.parametrize("space", SPACES)
def test_the_shift_is_the_same_light_in_every_working_space(scene, space, way):
    color = (0.6, 0.35, 0.2)
    approaching(scene, color, way, 1.3)
    bpy.ops.wm.set_working_color_space(working_space=space, convert_colors=False)
    expected = converted(core.shift_colors(converted(color, SPACES[space], "sRGB"), 1.3), "sRGB", SPACES[space])
    np.testing.assert_allclose(support.render()[8, 8, :3], expected, atol=0.01 * expected.max())


@needs_working_spaces
@pytest.mark.parametrize("way", ["solid", "wire", "ray-traced"])
def test_a_colour_outside_srgb_is_kept_at_rest(scene, way):
    bpy.ops.wm.set_working_color_space(working_space="ACEScg")
    approaching(scene, (0.02, 0.7, 0.05), way, 1.0)
    np.testing.assert_allclose(support.render()[8, 8, :3], (0.02, 0.7, 0.05), atol=3e-3)


@needs_working_spaces
@pytest.mark.parametrize("false_color", ["NONE", "DOPPLER"])
def test_drawings_look_the_same_in_every_working_space(tmp_path, false_color):
    def colors_in(space):
        scene = support.fresh_scene()
        bpy.ops.wm.set_working_color_space(working_space=space)
        api.set_look("PAPER")
        api.make_wire(support.cube(), api.add_rest_frame(support.BETA), segments=2)
        api.add_diagram("LENGTHS")
        scene.srwire.false_color, scene.srwire.depth_cues = false_color, False
        api.export_svg(scene, tmp_path / "out.svg")
        found = re.findall(r'="#(..)(..)(..)"', (tmp_path / "out.svg").read_text("utf-8"))
        return [[int(each, 16) for each in color] for color in found]

    np.testing.assert_allclose(colors_in("ACEScg"), colors_in("Linear Rec.709"), atol=2)


CONFIG = """ocio_profile_version: 2
roles: {{default: lin, scene_linear: lin, data: raw, color_picking: srgb, texture_paint: srgb, default_byte: srgb,
  default_float: lin, default_sequencer: srgb, rendering: lin}}
displays:
  Monitor:
    - !<View> {{name: {first}, colorspace: {first_space}}}
    - !<View> {{name: {second}, colorspace: srgb}}
colorspaces:
  - !<ColorSpace> {{name: lin}}
  - !<ColorSpace> {{name: raw, isdata: true}}
  - !<ColorSpace> {{name: film, to_scene_reference: !<MatrixTransform> {{matrix: [2,0,0,0,0,2,0,0,0,0,2,0,0,0,0,1]}}}}
  - !<ColorSpace> {{name: srgb, to_scene_reference: !<ExponentWithLinearTransform> {{gamma: 2.4, offset: 0.055}}}}
"""


@pytest.mark.parametrize("views", [("Film", "film", "Un-tone-mapped"), ("House", "srgb", "Other")])
def test_paper_is_white_under_a_studios_config(tmp_path, views):
    (tmp_path / "config.ocio").write_text(CONFIG.format(first=views[0], first_space=views[1], second=views[2]))
    arguments = "render", "circle", "-o", tmp_path / "x.png", "--size", "96x64", "--samples", "2"
    done = support.srwire(*arguments, env={"OCIO": str(tmp_path / "config.ocio")})
    assert done.returncode == 0, done.stderr
    assert np.median(support.read_png(tmp_path / "x.png")[..., :3]) == 1
