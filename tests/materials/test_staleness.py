"""No edit to a material, node group or world is missed by its working copy."""

import bpy
import numpy as np
import pytest
import scenery_kit as kit
import support
from node_kit import LAYOUT, every_shader_node, other_value, settings_of

from srwire_blender import api
from srwire_blender.blender import animation, nodes
from srwire_blender.blender.digest import shading_digest
from srwire_blender.live import render_checks
from srwire_blender.materials import copies


@pytest.mark.slow
def test_every_setting_of_every_node_changes_the_digest(scene):
    material = kit.matte()
    missed, tried = [], 0
    for node in every_shader_node(material.node_tree):
        sockets = [each for each in (*node.inputs, *node.outputs) if hasattr(each, "default_value")]
        values = [(each, each.bl_rna.properties["default_value"]) for each in (*sockets[:1], *sockets[-1:])]
        for owner, prop in [*values, *settings_of(node, LAYOUT)]:
            if prop.type == "POINTER":
                continue
            before, old = shading_digest(material), repr(np.array(getattr(owner, prop.identifier)))
            try:
                setattr(owner, prop.identifier, other_value(owner, prop))
            except (TypeError, AttributeError, ValueError):  # Some depend on other settings.
                continue
            if repr(np.array(getattr(owner, prop.identifier))) != old:
                tried += 1
                missed += [(node.bl_idname, prop.identifier)] * (shading_digest(material) == before)
        material.node_tree.nodes.remove(node)
    assert tried > 500
    assert missed == []


def test_layout_and_keyed_values_leave_the_digest_alone(scene):
    material = kit.chequered()
    shader = kit.shader_of(material)
    support.key(shader.inputs["Roughness"], "default_value", {1: 0.0, 5: 1.0})
    kit.box(material)
    before = shading_digest(material)
    shader.location, shader.select, shader.hide, shader.label = (5, 5), not shader.select, True, "Paint"
    scene.frame_set(3)
    assert shading_digest(material) == before


def test_taking_a_digest_does_not_change_it(scene):
    world = bpy.data.worlds.new("World")
    assert shading_digest(world) == shading_digest(world)


class Stage:
    """A material or world that glows through a group. Each edit below changes its colour."""

    def __init__(self, owner):
        self.owner = owner
        self.graph, self.surface = nodes.blank(owner)
        self.inner, inputs, outputs = nodes.new_group("inner", "ShaderNodeTree", {"A": "Color"}, {"B": "Color"})
        del self.inner.tree[nodes.MARK]
        self.tint = self.inner.node("ShaderNodeMixRGB", 0.5, inputs[0], (0.1, 0.6, 0.1, 1))
        self.inner.feed(outputs[0], self.tint.outputs[0])
        self.image = bpy.data.images.new("Picture", 2, 2)
        self.image.generated_color = (0.9, 0.2, 0.1, 1)
        place = self.graph.node("ShaderNodeTexCoord").outputs["Generated"]
        self.texture = self.graph.node("ShaderNodeTexImage", place, image=self.image, projection="BOX")
        self.group = self.graph.group(self.inner.tree, self.texture.outputs[0])
        self.glow = self.graph.node("ShaderNodeEmission", self.group.outputs[0])
        self.graph.feed(self.surface, self.glow.outputs[0])
        self.strength = self.glow.inputs["Strength"]
        self.other = self.graph.node(self.surface.node.bl_idname, self.graph.out("ShaderNodeEmission", (0, 0, 1, 1)))
        self.other_inner = self.inner.node("NodeGroupOutput", (1, 0, 1, 1))
        self.surface.node.is_active_output = outputs[0].node.is_active_output = True
        owner["level"] = 1.0

    def driven(self):
        animation.drive(self.strength, "default_value", -1, self.owner, '["level"]')
        yield
        self.owner["level"] = 0.5
        self.owner.update_tag()
        yield
        driver = self.graph.tree.animation_data.drivers[0].driver
        driver.type, driver.expression = "SCRIPTED", "1.5"
        yield
        self.graph.tree.animation_data.drivers[0].modifiers.new("GENERATOR").coefficients = (0.3, 0.0)

    def keyed(self):
        support.key(self.strength, "default_value", {1: 0.5})
        yield
        curve = next(support.curves(self.graph.tree))
        curve.keyframe_points[0].co_ui.y = 1.5
        yield
        self.graph.tree.animation_data.action_influence = 0.3
        yield
        curve.mute, self.strength.default_value = True, 0.2

    def one_component_keyed(self):
        self.tint.inputs[2].keyframe_insert("default_value", index=0, frame=1)
        yield
        self.tint.inputs[2].default_value[2] = 0.9

    def outputs(self):
        self.other_inner.is_active_output = True
        yield
        self.other.is_active_output = True
        yield
        self.other.target = "EEVEE"
        self.surface.node.is_active_output = True

    def images(self):
        self.image.generated_color = (0.1, 0.1, 0.9, 1)
        yield
        self.image.name = "Old"
        self.texture.image = bpy.data.images.new("Picture", 2, 2)
        yield
        self.texture.image.generated_color = (0.9, 0.9, 0.1, 1)
        yield
        bpy.data.images.remove(self.texture.image)

    def groups(self):
        self.tint.blend_type = "ADD"
        yield
        self.group.mute = True
        yield
        self.group.mute, self.group.node_tree = False, self.inner.tree.copy()
        self.group.node_tree.nodes[self.tint.name].inputs[0].default_value = 1.0
        yield
        self.group.inputs[0].links[0].is_muted = True
        self.graph.tree.update_tag()  # Blender does not notice that by itself.


def copies_in_file():
    return [each.session_uid for each in copies.materials_and_worlds() if copies.original_of(each) != each]


def color_at_middle():
    return support.render()[2, 2, :3]


@pytest.mark.parametrize("edits", ["driven", "keyed", "one_component_keyed", "outputs", "images", "groups"])
@pytest.mark.parametrize("kind", ["material", pytest.param("world", marks=pytest.mark.slow)])
def test_a_copy_follows_each_edit(scene, kind, edits):
    """A second scene shows the artist's own."""
    support.quick_render(scene, (4, 4), 1)
    scene.camera.data.angle = 0.05
    plain = bpy.data.scenes.new("Plain")
    support.quick_render(plain, (4, 4), 1)
    plain.camera = support.add("Camera", scene.camera.data, support.EYE, plain.collection)
    plain.camera.rotation_euler = scene.camera.rotation_euler
    if kind == "world":
        stage = Stage(bpy.data.worlds.new("World"))
        stage.owner.cycles.sampling_method = "NONE"
        scene.world = plain.world = stage.owner
        scene.srwire.observer_velocity = (1e-4, 0, 0)
    else:
        stage = Stage(bpy.data.materials.new("Paint"))
        source = kit.box(stage.owner, (0, 0, 0))
        support.add("Twin", source.data, collection=plain.collection)
        api.make_solid(source, api.add_rest_frame((0, 0, 0)))
    scene.srwire.doppler = True
    seen = [color_at_middle()]
    for _ in (step for steps in (getattr(stage, edits)(), [None]) for step in steps):
        support.update()
        in_viewport = copies_in_file()
        seen.append(color_at_middle())
        assert copies_in_file() == in_viewport, "only the render noticed the edit"
        np.testing.assert_allclose(seen[-1], support.render(plain)[2, 2, :3], atol=0.01)
    assert (np.abs(np.diff(seen, axis=0)).max(axis=1) > 0.05).sum() >= len(seen) - 2
    assert len(copies_in_file()) == 1
    assert api.problems() == []


def test_values_set_on_a_worlds_copy_reach_the_world_and_new_links_are_named(scene):
    """`scene.world` is that copy."""
    support.quick_render(scene, (4, 4), 1)
    scene.world = world = bpy.data.worlds.new("World")
    graph, surface = nodes.blank(world)
    graph.feed(surface, graph.out("ShaderNodeBackground", (1, 0, 0, 1), name="Sky"))
    scene.srwire.observer_velocity, scene.srwire.doppler = (1e-4, 0, 0), True
    support.update()
    color, strength = scene.world.node_tree.nodes["Sky"].inputs[:2]
    color.default_value, strength.default_value = (0, 1, 0, 1), 0.5
    np.testing.assert_allclose(color_at_middle(), (0, 0.5, 0), atol=0.01)
    assert world.node_tree.nodes["Sky"].inputs[1].default_value == 0.5
    assert api.problems() == []
    copied = kit.graph_of(scene.world)
    copied.feed(copied.tree.nodes["Sky"].inputs[0], copied.out("ShaderNodeTexMagic"))
    (problem,) = api.problems()
    assert 'working copy of "World"' in problem


def test_no_copy_is_removed_before_the_last_writer_has_run(scene, monkeypatch):
    material = kit.chequered()
    solid = api.make_solid(kit.box(material), api.add_rest_frame((0.5, 0, 0)))
    (old,) = support.drawn_materials(solid)
    uid, check, present = old.session_uid, render_checks.check, []

    def noting(situation):
        present.append(any(each.session_uid == uid for each in bpy.data.materials))
        check(situation)

    monkeypatch.setattr(render_checks, "check", noting)
    kit.shader_of(material).inputs["Roughness"].default_value = 0.9
    support.update()
    assert present[0]
    assert uid not in {each.session_uid for each in bpy.data.materials}
    assert copies.original_of(support.drawn_materials(solid)[0]) == material
