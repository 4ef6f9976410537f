"""A moving solid's Box projection is made of plain nodes, which have to follow all that the texture is set to."""

import bpy
import pytest
import scenery_kit as kit
import support
from PIL import Image

from srwire_blender import api


def own_mapping(texture, _):
    texture.texture_mapping.scale, texture.texture_mapping.rotation = (0.5, 0.7, 0.4), (0, 0, 0.6)


def keyed_blend(texture, _):
    support.key(texture, "projection_blend", {1: 0.0, 2: 1.0})


def sequence_with_a_keyed_offset(texture, folder):
    for number, color in enumerate(("red", "lime", "blue", "yellow"), 1):
        Image.new("RGB", (2, 2), color).save(folder / f"frame{number}.png")
    texture.image = bpy.data.images.load(str(folder / "frame1.png"))
    texture.image.source, texture.image_user.frame_duration = "SEQUENCE", 4
    support.key(texture.image_user, "frame_offset", {1: 0, 2: 2})


@pytest.mark.parametrize("change", [own_mapping, keyed_blend, sequence_with_a_keyed_offset])
def test_it_looks_like_blenders_own(scene, change, tmp_path):
    support.quick_render(scene, (32, 32), 1)
    scene.camera.data.angle = 0.3
    image = bpy.data.images.new("Grid", 64, 64)
    image.generated_type = "COLOR_GRID"
    material = support.glowing(
        lambda g: g.out("ShaderNodeTexImage", g.out("ShaderNodeTexCoord"), image=image, projection="BOX")
    )
    ball = kit.ball(material, (0, 0, 0))
    before = support.render()
    change(material.node_tree.nodes["Image Texture"], tmp_path)
    scene.frame_set(2)
    expected = support.render()
    assert support.differ(before, expected)
    scene.frame_set(1)
    api.make_solid(ball, api.add_rest_frame((1e-4, 0, 0)))
    scene.frame_set(2)
    support.assert_same_picture(support.render(), expected, 0.01)
