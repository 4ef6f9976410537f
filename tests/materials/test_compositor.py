"""The ray-traced view gets its colour whatever the compositor holds, and gives the compositor back."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api
from srwire_blender.blender.graph import Graph
from srwire_blender.blender.scenes import compositing

COLOR, DOPPLER = np.array((0.12, 0.07, 0.04)), 1.2
SHIFTED = COLOR * DOPPLER**4
INPUT, LAYERS = "NodeGroupInput", "CompositorNodeRLayers"
with_stack = pytest.mark.skipif(not compositing.HAS_STACK, reason="the compositor is a stack from Blender 5.3")


@pytest.fixture
def scene(scene):
    """A glowing cube that comes head-on and fills the picture, with Searchlight."""
    support.quick_render(scene, (8, 8), 1)
    scene.camera.data.angle = 0.02
    cube = support.cube()
    cube.data.materials.append(support.glowing(COLOR))
    api.make_solid(cube, api.add_rest_frame((0, (1 - DOPPLER**2) / (1 + DOPPLER**2), 0)))
    scene.srwire.searchlight, scene.render.compositor_device = True, "CPU"
    return scene


def squaring(start):
    """A tree that squares each channel, so that it shows whether the shift came first."""
    tree = bpy.data.node_groups.new("Square", "CompositorNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Image", in_out=side, socket_type="NodeSocketColor")
    graph = Graph(tree)
    image = graph.group(start).outputs[0] if isinstance(start, bpy.types.NodeTree) else graph.node(start).outputs[0]
    graph.node("NodeGroupOutput", graph.join(*(each * each for each in graph.split(image))))
    return tree


def add_effect(scene, start, rendered=True):
    effect = scene.compositor_effects.new("Square")
    effect.node_group, effect.enable_for_render = squaring(start), rendered
    return effect


def stack(scene):
    """All that the artist would call the stack."""
    return [
        (
            each.name,
            each.is_active,
            each.enable_for_render,
            sorted((link.from_node.name, link.to_node.name) for link in each.node_group.links),
        )
        for each in scene.compositor_effects
    ]


def assert_color(expected, scene=None):
    np.testing.assert_allclose(support.render(scene)[4, 4, :3], expected, rtol=0.02)


STACKS = {
    "input": ([(INPUT, True)], 2),
    "two inputs": ([(INPUT, True), (INPUT, True)], 4),
    "layers, then input": ([(LAYERS, True), (INPUT, True)], 4),
    "input, then layers": ([(INPUT, True), (LAYERS, True)], 2),
    "off": ([(LAYERS, False)], 1),
    "off, then input": ([(LAYERS, False), (INPUT, True)], 2),
}


@with_stack
@pytest.mark.parametrize("name", STACKS)
def test_the_shift_comes_once_and_before_every_effect(scene, name):
    effects, power = STACKS[name]
    for start, rendered in effects:
        add_effect(scene, start, rendered)
    before = stack(scene)
    scene.srwire.ray_traced = True
    assert_color(SHIFTED**power)
    assert scene.compositor_effects.active.name == before[-1][0]
    scene.srwire.ray_traced = False
    assert_color(SHIFTED**power)
    assert stack(scene) == before


@with_stack
def test_the_stack_may_be_edited_while_the_view_is_on(scene):
    scene.srwire.ray_traced = True
    support.update()
    effect = add_effect(scene, INPUT)
    assert_color(SHIFTED**2)
    bpy.ops.scene.move_compositor_effect_to_index(name=effect.name, index=0)
    assert_color(SHIFTED**2)
    scene.compositor_effects[0].enable_for_render = False
    assert_color(SHIFTED**2)
    assert len(scene.compositor_effects) == 2
    scene.compositor_effects.clear()
    assert_color(SHIFTED)


@with_stack
def test_an_effect_may_be_keyed_off(scene, tmp_path):
    support.key(add_effect(scene, LAYERS), "enable_for_render", {1: True, 2: False})
    scene.frame_set(1)
    scene.srwire.ray_traced, scene.frame_end = True, 2
    film = [picture[4, 4, :3] for picture in support.render_animation(tmp_path)]
    np.testing.assert_allclose(film, 1.055 * np.array([SHIFTED**2, SHIFTED]) ** (1 / 2.4) - 0.055, atol=0.01)


@with_stack
@pytest.mark.slow
def test_a_bake_and_the_command_line_keep_the_stack_and_the_shift(scene, tmp_path):
    add_effect(scene, INPUT)
    scene.srwire.ray_traced, scene.frame_end = True, 1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "live.blend"))
    expected = support.render_png(tmp_path / "expected.png")
    done = support.srwire("render", tmp_path / "live.blend", "-o", tmp_path / "command.png")
    assert done.returncode == 0, done.stderr
    np.testing.assert_allclose(support.read_png(tmp_path / "command.png"), expected, atol=0.01)
    api.bake(scene, tmp_path / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "baked.blend"))
    assert_color(SHIFTED**2)


@with_stack
def test_render_layers_inside_a_group_are_shifted(scene):
    compositing.put_first(scene, squaring(squaring(LAYERS)), "Outer")
    assert_color(SHIFTED**4)
    scene.srwire.ray_traced = True
    assert_color(SHIFTED**4)


def test_a_copy_of_the_scene_shows_itself(scene):
    scene.srwire.ray_traced = True
    support.update()
    copy = scene.copy()
    copy.srwire.searchlight_strength = 0.5
    assert_color(COLOR * DOPPLER**2, copy)
    copy.srwire.searchlight = False
    assert_color(COLOR, copy)
    assert_color(SHIFTED, scene)


def test_the_picture_is_that_of_the_first_view_layer_that_renders(scene):
    scene.view_layers.new("Second")
    scene.view_layers[0].use, scene.srwire.ray_traced = False, True
    assert_color(SHIFTED)
