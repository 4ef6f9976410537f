"""Edits after recording: those that change what Blender evaluates on any frame are said, and no others.

An edit is a generator. It sets up, yields for the recording, edits, and may yield again and take the edit back.
"""

import bpy
import numpy as np
import pytest
import shape_kit as kit
import support
from scenery_kit import with_nodes
from support import key

from srwire_blender import api
from srwire_blender.live import cache, handlers
from srwire_blender.sources.recorded.inputs import Inputs
from srwire_blender.store import paths, shapes, verdicts
from srwire_blender.tools.assists.remedies import apply_remedy
from srwire_blender.tools.recording import checking, replaying, timeline, watching

LAST = 8


@pytest.fixture
def stage(scene):
    """(scene, rest frame, source), on frame 1 of 8. Handlers that a test adds go with its file."""
    scene.frame_end, scene.srwire.light_speed = LAST, 60
    rest, source = api.add_rest_frame((0, 0, 0)), support.cube()
    api.make_solid(source, rest, 0)
    return scene, rest, source


@pytest.fixture
def replays(monkeypatch):
    """Gets an item for each time that a new key has the timeline played. Second looks are off, so keys must tell."""
    calls, replay = [], replaying.replay
    monkeypatch.setattr(replaying, "replay", lambda *args: calls.append(1) or replay(*args))
    monkeypatch.setattr(checking, "_look_again", lambda *_: None)
    return calls


def change(owner, name, value):
    old = getattr(owner, name)
    old = old[:] if isinstance(old, bpy.types.bpy_prop_array) else old
    old = old if isinstance(old, str) or not hasattr(old, "copy") or isinstance(old, bpy.types.ID) else old.copy()
    yield
    setattr(owner, name, value)
    yield
    setattr(owner, name, old)


def fly(obj, interpolation="LINEAR"):
    key(obj, "location", {1: (0, 0, 0), LAST: (1, 0, 0)}, interpolation)


def morph(source):
    """A shape key that does nothing on frame 1."""
    source.shape_key_add()
    block = source.shape_key_add()
    block.data[0].co.z -= 0.5
    key(block, "value", {1: 0, LAST: 1})
    return block


def drive_by(owner, path, index, expression, target, target_path):
    driver = owner.driver_add(path, index).driver
    variable = driver.variables.new().targets[0]
    variable.id_type, variable.id, variable.data_path = target.id_type, target, target_path
    driver.expression = expression


def change_custom(owner, value):
    old = owner["rate"]
    for each in (value, old):
        yield
        owner["rate"] = each
        owner.update_tag()


def change_handler(when, act):
    """A handler whose state is Python's alone, and that does nothing on frame 1."""
    state = {"rate": 0.1}
    getattr(bpy.app.handlers, when).insert(0, lambda scene, *_: act(state["rate"] * (scene.frame_current - 1)))
    for state["rate"] in (0.1, 0.2):
        yield
    state["rate"] = 0.1


def tilt(scene, rest, source):
    rest.keyframe_insert("rotation_euler", index=2)
    return change(rest, "rotation_euler", (0.5, 0, 0))


def late_constraint(scene, rest, source):
    constraint = rest.constraints.new("COPY_LOCATION")
    constraint.target = support.add("Goal", location=(1, 0, 0))
    key(constraint, "influence", {1: 0, 4: 0, 5: 1, 6: 0})
    return change(constraint.target, "location", (0, 1, 0))


def object_property(scene, rest, source):
    rest["rate"] = 0.02
    drive_by(rest, "rotation_euler", 2, "(frame - 1) * var", rest, '["rate"]')
    return change_custom(rest, 0.05)


def scene_property(scene, rest, source):
    scene["rate"] = 0.02
    drive_by(rest, "location", 2, "(frame - 1) * var", scene, '["rate"]')
    return change_custom(scene, 0.05)


def frame_rate_in_a_driver(scene, rest, source):
    drive_by(rest, "location", 2, "(frame - 1) / var", scene, "render.fps")
    return change(scene.render, "fps", 30)


def python_function(scene, rest, source):
    bpy.app.driver_namespace["lift"] = lambda frame: 0.1 * (frame - 1)
    kit.drive(rest, "location", "lift(frame)", 2)
    for rate in (0.2, 0.1):
        yield
        bpy.app.driver_namespace["lift"] = lambda frame, rate=rate: rate * (frame - 1)


def easing_between_frames(scene, rest, source):
    key(rest, "location", {frame: (frame % 2, 0, 0) for frame in range(1, LAST + 1)})
    return change(next(support.curves(rest)).keyframe_points[3], "interpolation", "SINE")


def noise_on_later_frames(scene, rest, source):
    fly(rest)
    noise = next(support.curves(rest)).modifiers.new("NOISE")
    noise.strength, noise.use_restricted_range, noise.frame_end, noise.frame_start = 0.1, True, 6, 3
    return change(noise, "phase", 5)


def strip_influence(scene, rest, source):
    fly(rest)
    push_down(rest)
    return change(rest.animation_data.nla_tracks[0].strips[0], "scale", 2)


def influence_without_keys(scene, rest, source):
    fly(rest)
    push_down(rest)
    strip = rest.animation_data.nla_tracks[0].strips[0]
    strip.use_animated_influence = True
    strip.fcurves[0].keyframe_points.clear()
    strip.influence = 1
    return change(strip, "influence", 0.5)


def key_between_frames(scene, rest, source):
    key(rest, "location", dict.fromkeys((1, 4.5, 4.875, LAST), (0, 0, 0)))
    yield
    key(rest, "location", {4.75: (0, 0, 0.1)})


def color_in_a_driver(scene, rest, source):
    other = support.add("Other")
    drive_by(rest, "location", 2, "(frame - 1) * var / 10", other, "color[0]")
    return change(other, "color", (0.5, 1, 1, 1))


def keys_of_a_lens_in_a_driver(scene, rest, source):
    key(scene.camera.data, "lens", {1: 30, LAST: 31})
    drive_by(rest, "location", 2, "var - 30", scene.camera, "data.lens")
    yield
    key(scene.camera.data, "lens", {4: 30})


def symmetric_easing(scene, rest, source):
    key(morph(source), "value", {4: 0, 5: 1})
    return change(next(support.curves(source.data.shape_keys)).keyframe_points[1], "interpolation", "BEZIER")


def simplify(scene, rest, source):
    source.modifiers.new("Smooth", "SUBSURF")
    scene.render.simplify_subdivision_render = 0
    return change(scene.render, "use_simplify", True)


def key_before_the_timeline(scene, rest, source):
    key(rest, "location", {1: (0, 0, 0), 3: (0, 0, 0), LAST: (1, 0, 0)})
    yield
    key(rest, "location", {-5: (0, 1, 0)})


def endless(end, frame):
    def edit(scene, rest, source):
        scene.frame_start = 3
        kit.drive(rest, "location", "sin(frame / 3)", 0)
        source.modifiers.new("Wave", "WAVE").speed = 0.1
        return change(scene, end, frame)

    return edit


def time_stretching(scene, rest, source):
    kit.drive(rest, "location", "sin(frame / 3)", 0)
    return change(scene.render, "frame_map_old", 200)


def moved_before_the_frame(scene, rest, source):
    return change_handler("frame_change_pre", lambda x: setattr(rest, "location", (x, 0, 0)))


def moved_after_the_frame(scene, rest, source):
    return change_handler("frame_change_post", lambda x: setattr(rest, "location", (x, 0, 0)))


def new_handler(scene, rest, source):
    yield
    bpy.app.handlers.frame_change_pre.append(
        lambda scene, *_: setattr(rest, "location", (scene.frame_current - 1, 0, 0))
    )


def falling(obj):
    with bpy.context.temp_override(object=obj):
        bpy.ops.rigidbody.object_add()
    return obj


def gravity(scene, rest, source):
    rest.parent = falling(support.cube())
    return change(scene, "gravity", (0, 0, -3))


def obstacle(scene, rest, source):
    rest.parent = falling(support.cube())
    floor = falling(support.cube(location=(0, 0, -9)))
    floor.rigid_body.type = "PASSIVE"
    return change(floor, "location", (0, 0, -2.1))


def unused_shape_key(scene, rest, source):
    return change(morph(source).data[5], "co", (2, 2, 2))


def seconds_in_nodes(scene, rest, source):
    def build(graph, own):
        seconds = graph.node("GeometryNodeInputSceneTime").outputs["Seconds"]
        return [graph.out("GeometryNodeSetPosition", own, named={"Offset": seconds})]

    with_nodes(source, build)
    return change(scene.render, "fps", 30)


def texture_of_a_modifier(scene, rest, source):
    modifier = source.modifiers.new("Displace", "DISPLACE")
    modifier.texture = bpy.data.textures.new("Clouds", "CLOUDS")
    key(modifier, "strength", {1: 0, LAST: 1})
    return change(modifier.texture, "noise_scale", 0.7)


def wave_height(scene, rest, source):
    return change(source.modifiers.new("Wave", "WAVE"), "height", 0.2)


def smooth_shading(scene, rest, source):
    yield
    source.data.shade_smooth()
    yield
    source.data.shade_flat()


def texture_coordinates(scene, rest, source):
    yield
    source.data.uv_layers[0].uv[0].vector = (0.9, 0.9)


def instanced_object(scene, rest, source):
    other = support.cube(size=0.2)
    with_nodes(source, lambda graph, own: [own, graph.node("GeometryNodeObjectInfo", other, True).outputs["Geometry"]])
    return change(morph(other).data[5], "co", (1, 1, 1))


def deformed_by_a_handler(scene, rest, source):
    def act(x):
        source.data.vertices[0].co.x = x - 1
        source.data.update()

    return change_handler("frame_change_pre", act)


def wind_on_cloth(scene, rest, source):
    source.modifiers.new("Cloth", "CLOTH")
    bpy.ops.object.effector_add(type="WIND", location=(0, 0, -3))
    return change(bpy.context.object.field, "strength", 500)


def longer_simulation(scene, rest, source):
    support.rising(source)
    return change(scene, "frame_end", 12)


def later_color(scene, rest, source):
    source.data.materials.append(material := kit.turning_red(4))
    return change(next(support.curves(material.node_tree)).keyframe_points[1], "co", (4, 0.5))


def keys_of_a_material_removed(scene, rest, source):
    source.data.materials.append(material := kit.turning_red(4))
    yield
    material.node_tree.animation_data_clear()


def first_keys_of_a_material(scene, rest, source):
    yield
    source.data.materials.append(kit.turning_red(4))


MOTION_EDITS = [
    *(tilt, late_constraint, object_property, scene_property, frame_rate_in_a_driver, python_function),
    *(easing_between_frames, noise_on_later_frames, strip_influence, key_before_the_timeline, time_stretching),
    *(moved_before_the_frame, moved_after_the_frame, new_handler, gravity, obstacle),
    *(influence_without_keys, key_between_frames, color_in_a_driver, keys_of_a_lens_in_a_driver),
]
SHAPE_EDITS = [
    *(unused_shape_key, seconds_in_nodes, texture_of_a_modifier, wave_height, smooth_shading, texture_coordinates),
    *(instanced_object, deformed_by_a_handler, wind_on_cloth, longer_simulation, later_color),
    *(keys_of_a_material_removed, first_keys_of_a_material, symmetric_easing, simplify),
]


def push_down(obj):
    data = obj.animation_data
    data.nla_tracks.new().strips.new("Strip", 1, data.action)
    data.action = None


def record(kind, rest, source):
    api.record_motion(rest) if kind == "motion" else api.record_shape(source)


def play(scene):
    for frame in (2, 3, 1):
        scene.frame_set(frame)
        checking.check_recordings(scene)


@pytest.mark.parametrize(
    ("kind", "edit"),
    [
        *(("motion", each) for each in MOTION_EDITS),
        *(("shape", each) for each in SHAPE_EDITS),
        *((kind, endless(*end)) for kind in ("motion", "shape") for end in (("frame_end", 12), ("frame_start", 0))),
    ],
)
def test_an_edit_is_said_until_it_is_taken_back(stage, replays, kind, edit):
    scene, rest, source = stage
    steps = edit(*stage)
    next(steps)
    record(kind, rest, source)
    play(scene)
    assert replays == []
    assert api.problems() == []
    can_go_back = next(steps, False) is None
    scene.frame_set(1)
    (problem,) = api.problems()
    assert "has changed since" in problem
    if can_go_back:
        next(steps, None)
        scene.frame_set(1)
    else:
        apply_remedy(scene, cache.of(scene).problems[0])
    assert api.problems() == []


def test_harmless_edits_are_not_said(stage):
    scene, rest, source = stage
    fly(rest, "BEZIER")
    block = morph(source)
    source.data.materials.append(material := kit.turning_red(4))
    api.record_motion(rest)
    api.record_shape(source)
    edits = [
        lambda: setattr(block, "name", "Smile"),
        lambda: push_down(rest),
        lambda: key(rest, "color", {1: (1, 0, 0, 1), LAST: (0, 0, 1, 1)}),
        lambda: key(source, "color", {1: (1, 0, 0, 1), LAST: (0, 0, 1, 1)}),
        lambda: setattr(scene, "frame_end", 30),
        lambda: setattr(scene.render, "fps", 30),
        lambda: setattr(scene.render, "frame_map_new", 200),
        lambda: setattr(rest, "parent", support.add("Still")),
        lambda: rest.constraints.new("LIMIT_LOCATION"),
        lambda: setattr(source.modifiers.new("Off", "SUBSURF"), "show_render", False),
        lambda: source.vertex_groups.new().add([0], 1, "REPLACE"),
        lambda: source.data.uv_layers.new(),
        lambda: source.data.attributes.new("unread", "FLOAT", "POINT").data.foreach_set("value", np.ones(8)),
        lambda: setattr(source.shape_key_add(), "value", 0),
        lambda: setattr(material.node_tree.nodes["Emission"].inputs[1], "default_value", 3),
        lambda: bpy.app.handlers.frame_change_post.append(lambda *_: None),
    ]
    for number, edit in enumerate(edits):
        edit()
        assert (number, api.problems()) == (number, [])


def test_steady_motion_a_loop_and_chosen_frames_need_no_longer_recording(stage):
    scene, rest, source = stage
    kit.drive(rest, "location", "frame / 10", 0)
    kit.swing(source, period=LAST - 1)
    api.record_motion(rest)
    api.record_shape(source)
    source.srwire.loop_shape, scene.frame_end = True, 40
    assert api.problems() == []
    api.record_shape(source, (1, 3))
    source.srwire.loop_shape, scene.frame_end = False, 50
    assert api.problems() == []


def test_recording_again_covers_a_longer_timeline(stage):
    scene, _, source = stage
    kit.swing(source)
    api.record_shape(source)
    scene.frame_end = 20
    assert len(api.problems()) == 1
    apply_remedy(scene, cache.of(scene).problems[0])
    assert (shapes.frame_range(shapes.holder_of(source)), api.problems()) == ((1, 20), [])


def test_a_handler_that_knows_only_whole_frames_gives_a_smooth_path(stage):
    _, rest, _ = stage
    next(change_handler("frame_change_pre", lambda x: setattr(rest, "location", (x, 0, 0))))
    api.record_motion(rest)
    places = paths.smooth_samples(paths.copy_path(rest))[0]
    np.testing.assert_allclose(places[:, 0], np.linspace(0, 0.7, len(places)), atol=1e-6)


def test_a_check_keeps_the_frame_unkeyed_values_and_simulations(stage, replays):
    scene, rest, _ = stage
    fly(rest)
    fly(other := support.add("Posed"))
    other["rate"] = 1.0
    other.keyframe_insert('["rate"]')
    cloth, risen = support.cube(), support.rising(support.cube())
    cloth.modifiers.new("Cloth", "CLOTH")
    api.record_motion(rest)
    scene.frame_set(1)
    expected = np.array([support.points_by_frame(each.name, range(1, 8)) for each in (cloth, risen)])
    push_down(rest)
    for frame in range(1, 6):
        scene.frame_set(frame)
    other.location.y, other["rate"] = 3, 7.0
    assert (api.problems(), replays) == ([], [1])
    assert (scene.frame_current, other.location.y, other["rate"]) == (5, 3, 7)
    for frame in (5, 6, 7):
        np.testing.assert_allclose([support.points(cloth), support.points(risen)], expected[:, frame - 1], atol=1e-5)
        scene.frame_set(frame + 1)


def test_a_render_checks_first_and_a_checked_file_needs_no_replay(stage, replays, tmp_path):
    scene, _, source = stage
    block = morph(source)
    api.record_shape(source)
    block.name = "Smile"
    assert (api.problems(), replays) == ([], [1])
    scene = support.reopen(tmp_path / "checked.blend")
    support.quick_render(scene, (16, 16), 1)
    for lift in (0, 1):
        scene.objects["Cube"].data.shape_keys.key_blocks[1].data[3].co.z += lift
        handlers.render_problems.clear()
        support.render()
        assert (len(handlers.render_problems), len(replays)) == (lift, 1 + lift)


def test_undo_clears_the_warning_without_a_replay(stage, replays):
    _, rest, _ = stage
    fly(rest)
    api.record_motion(rest)
    rest.constraints.new("LIMIT_LOCATION")
    bpy.ops.ed.undo_push()
    assert api.problems() == []
    key(rest, "location", {LAST: (0, 1, 0)})
    bpy.ops.ed.undo_push()
    assert len(api.problems()) == 1
    bpy.ops.ed.undo()
    assert (api.problems(), len(replays)) == ([], 2)


def test_a_shape_is_sampled_at_its_keys_between_frames(stage):
    _, _, source = stage
    key(morph(source), "value", {4: 0, 4.25: 0.3, 4.5: 0, LAST: 0})
    api.record_shape(source)
    heights = shapes.load(shapes.holder_of(source), None).track.positions[2, :, 0]
    assert heights.min() == pytest.approx(-1.15, abs=1e-3)
    source.vertex_groups.new()
    assert api.problems() == []


def test_exports_check_first(stage, tmp_path):
    scene, rest, source = stage
    api.make_wire(source, rest)
    fly(rest)
    api.record_motion(rest)
    key(rest, "location", {5: (0, 0, 0.2)})
    scene.frame_set(1)
    for export, name in ((api.export_svg, "a.svg"), (api.export_pdf, "a.pdf"), (api.bake, "a.blend")):
        verdicts.forget()
        cache.forget()
        with pytest.raises(ValueError, match="has changed since"):
            export(scene, tmp_path / name)


@pytest.mark.slow
def test_the_command_line_fails_after_a_real_edit_only(stage, tmp_path):
    scene, rest, source = stage
    kit.drive(rest, "location", "sin(frame / 3)", 0)
    block = morph(source)
    api.record_motion(rest)
    api.record_shape(source)
    support.quick_render(scene, (32, 32), 1)

    def outcome(command, output, *options):
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "edited.blend"), copy=True)
        done = support.srwire(command, tmp_path / "edited.blend", "-o", tmp_path / output, *options)
        return done.returncode, done.stderr

    block.name = "Smile"
    assert outcome("bake", "baked.blend")[0] == 0
    status, errors = outcome("render", "a##.png", "--frames", "11..12")
    assert (status, "covers frames 1 to 8" in errors) == (1, True)
    key(block, "value", {7: 0})
    status, errors = outcome("render", "a.png")
    assert (status, "has changed since" in errors) == (1, True)


def idle(scene):
    """Run the window's timer until it is done. Returns the panel's warnings."""
    support.update()
    while watching.check_when_idle() is not None:
        pass
    return cache.of(scene).problems


def test_the_window_checks_in_parts(stage, replays, monkeypatch):
    monkeypatch.setattr(watching, "_PART", 0)
    scene, rest, source = stage
    fly(rest)
    block = morph(source)
    api.record_motion(rest)
    api.record_shape(source)
    support.cube()
    assert (idle(scene), replays) == ([], [])
    block.name = "Smile"
    push_down(rest)
    assert idle(scene) == []
    assert len(replays) > 3
    key(block, "value", {7: 0})
    assert "has changed since" in idle(scene)[0]


def test_the_window_plays_a_simulation_only_if_that_is_quick_and_keeps_its_cache(stage, replays, monkeypatch):
    scene, rest, _ = stage
    fly(rest)
    api.record_motion(rest)
    cloth = support.cube().modifiers.new("Cloth", "CLOTH")
    for frame in (*range(1, 20), 5):
        scene.frame_set(frame)
    cached = cloth.point_cache.info
    push_down(rest)
    assert (idle(scene), replays, cloth.point_cache.info) == ([], [1], cached)

    cloth.settings.mass = 2
    support.update()
    cached = cloth.point_cache.info
    rest.constraints.new("LIMIT_LOCATION")
    (problem,) = idle(scene)
    assert ("may be out of date" in problem, replays, cloth.point_cache.info) == (True, [1], cached)
    apply_remedy(scene, problem)
    assert idle(scene) == []

    monkeypatch.setattr(watching, "_TRY", 0)
    for _ in range(2):
        rest.constraints.new("LIMIT_LOCATION")
        assert ("may be out of date" in idle(scene)[0], len(replays)) == (True, 3)


def test_the_window_follows_what_a_handler_reads(stage):
    scene, rest, _ = stage
    goal = support.add("Goal", location=(0.1, 0, 0))
    bpy.app.handlers.frame_change_pre.append(
        lambda scene, *_: setattr(rest, "location", goal.location * (scene.frame_current - 1))
    )
    api.record_motion(rest)
    assert idle(scene) == []
    goal.location.z = 0.1
    assert "has changed since" in idle(scene)[0]


@pytest.mark.parametrize(("kind", "edit"), [("motion", python_function), ("shape", deformed_by_a_handler)])
def test_a_render_sees_what_only_python_knows(stage, kind, edit):
    scene, rest, source = stage
    support.quick_render(scene, (8, 8), 1)
    steps = edit(*stage)
    next(steps)
    record(kind, rest, source)
    for count in (1, 0):
        next(steps, None)
        handlers.render_problems.clear()
        bpy.ops.render.render()
        assert len(handlers.render_problems) == count


def test_an_edit_that_no_key_shows_is_found_when_asked(stage, monkeypatch):
    scene, rest, _ = stage
    monkeypatch.setattr(Inputs, "key", lambda *_: "")
    fly(rest)
    api.record_motion(rest)
    for height, count in ((1, 1), (0, 0)):
        key(rest, "location", {LAST: (1, 0, height)})
        scene.frame_set(1)
        assert len(api.problems()) == count
    frames = []
    monkeypatch.setattr(timeline, "go_to", lambda _, frame: frames.append(frame))
    assert (api.problems(), frames) == ([], [])


@pytest.mark.parametrize("expression", [None, "sin(frame)"])
def test_keys_of_looks_beyond_the_timeline_do_not_concern_a_motion(stage, expression):
    _, rest, _ = stage
    kit.drive(rest, "location", expression, 0) if expression else fly(rest)
    api.record_motion(rest)
    key(rest, "color", {1: (1, 0, 0, 1), 60: (0, 0, 1, 1)})
    assert api.problems() == []


@pytest.mark.parametrize("kind", ["CLOTH", "PARTICLE_SYSTEM"])
def test_a_jump_in_a_simulation_spoils_neither_a_recording_nor_its_check(stage, kind):
    scene, _, source = stage
    source.modifiers.new("Simulation", kind)
    for settings in (each.settings for each in source.particle_systems):
        settings.count, settings.frame_end, settings.render_type = 3, 1, "OBJECT"
        settings.instance_object = support.cube(size=0.1)
    recorded = []
    for frame in (1, 6):
        scene.frame_set(frame)
        api.record_shape(source)
        recorded.append(shapes.load(shapes.holder_of(source), None).track.positions)
        scene.frame_set(1)
        source.vertex_groups.new()
        for each in (1, 5):
            scene.frame_set(each)
        assert api.problems() == []
        source.update_tag()
        scene.frame_set(1)
    np.testing.assert_allclose(*recorded, atol=1e-4)


def test_a_camera_that_is_disabled_in_viewports_is_checked_too(stage):
    scene, _, _ = stage
    fly(camera := support.add("Flying", scene.camera.data, collection=(collection := bpy.data.collections.new("Off"))))
    scene.collection.children.link(collection)
    api.record_motion(camera)
    collection.hide_viewport = True
    for height, state in ((0, "FRESH"), (1, "STALE")):
        key(camera, "location", {LAST: (1, 0, height)})
        camera.constraints.new("LIMIT_LOCATION")
        checking.check_recordings(scene)
        assert verdicts.state_of(scene, camera, "MOTION", paths.path_of(camera)["stamp"]) == state
    assert collection.hide_viewport


def test_a_change_in_edit_mode_is_said_for_a_shape_but_not_for_a_motion(stage):
    _, _, source = stage
    fly(source)
    api.record_motion(source)
    source.hide_set(False)
    bpy.context.view_layer.objects.active = source
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.subdivide()
    assert api.problems() == []
    api.record_shape(source)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    assert api.problems() == []
    bpy.ops.mesh.subdivide()
    assert "leave Edit Mode" in api.problems()[0]
    bpy.ops.object.mode_set(mode="OBJECT")
    assert "has changed since" in api.problems()[0]
