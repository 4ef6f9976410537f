import bpy
import light_kit as kit
import pytest
import support
from support import key

from srwire_blender import api
from srwire_blender.export import bake

RENDER_WITHOUT_ADDON = """
import bpy, os, sys
bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
scene = bpy.context.scene
for frame in (3, 1, 2):
    scene.frame_set(frame)
    scene.render.filepath = f"{sys.argv[2]}/{frame}.png"
    bpy.ops.render.render(write_still=True)
os._exit(0)
"""


def busy_scene(scene, tmp_path):
    """Wire, textured solid, Doppler colour, depth cues, a caption and a following camera."""
    image = bpy.data.images.new("grid", 32, 32)
    image.generated_type, image.filepath_raw = "COLOR_GRID", str(tmp_path / "texture.png")
    image.save()
    loaded, rest = bpy.data.images.load(image.filepath_raw), api.add_rest_frame((0.8, 0, 0))
    bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=6, location=(0, 0, 1.3))
    bpy.ops.object.shade_smooth()
    bpy.context.object.data.materials.append(
        support.glowing(lambda graph: graph.out("ShaderNodeTexImage", image=loaded))
    )
    api.make_solid(bpy.context.object, rest)
    wire = api.make_wire(support.cube(location=(0, 0, -1)), rest)
    api.make_wire(support.cube(location=(0, 4, 0), size=5), api.add_rest_frame((0, 0, 0))).srwire.thickness = 0.1
    own = scene.srwire
    wire.srwire.thickness, own.time, own.light_speed, scene.frame_end = 0.12, 7, 36, 3
    own.follow_timeline = own.doppler = own.depth_cues = own.caption = True
    own.doppler_strength = 0.4
    return wire


def followed(scene, tmp_path):
    api.follow(busy_scene(scene, tmp_path))


def blurred(scene, tmp_path):
    busy_scene(scene, tmp_path)
    scene.render.use_motion_blur, scene.render.motion_blur_shutter, scene.cycles.samples = True, 0.5, 16


def shutter_opens_on_the_frame(scene, tmp_path):
    blurred(scene, tmp_path)
    scene.render.motion_blur_position = "START"


def shutter_closes_in_slow_motion(scene, tmp_path):
    blurred(scene, tmp_path)
    scene.render.frame_map_new = 150
    scene.render.motion_blur_position = "END"


def beyond_clip_end(scene, _tmp_path):
    api.set_look("PAPER")
    cube = support.cube(size=3)
    cube.data.materials.append(support.glowing((0.1, 0.5, 0.1)))
    api.make_solid(cube, api.add_rest_frame((0, 0, 0)))
    key(scene.srwire, "observer_velocity", {1: (0, 0, 0), 3: (0, 0.8, 0)})
    scene.srwire.observer_travels, scene.camera.data.clip_end, scene.frame_end = False, 12, 3


def between_frames(scene, _tmp_path):
    made = kit.build(kit.world(kit.FLOOR, kit.PILLAR, kit.BOX, kit.BALL, kit.SUN, kit.HEADLIGHT), (64, 48), 16)
    key(made[kit.HEADLIGHT].data, "energy", {-3: 100, 2: 900})
    key(made[kit.BALL].srwire.source, "scale", {1: (1, 1, 1), 3: (1, 1, 2)})
    own, scene.frame_end = scene.srwire, 3
    own.follow_timeline, own.light_speed, own.doppler, own.doppler_strength = True, 24, True, 0.2


def travelling_lamp(scene, tmp_path):
    between_frames(scene, tmp_path)
    scene.srwire.ray_traced = False


def ray_traced(scene, _tmp_path):
    api.set_look("PAPER")
    support.cube().data.materials.append(support.glowing((0.1, 0.5, 0.1)))
    key(scene.srwire, "observer_velocity", {1: (0, 0, 0), 3: (0.2, 0.5, 0)})
    scene.srwire.ray_traced = scene.srwire.doppler = True
    scene.frame_end = 3


@pytest.mark.parametrize(
    "build",
    [
        followed,
        blurred,
        shutter_opens_on_the_frame,
        shutter_closes_in_slow_motion,
        beyond_clip_end,
        ray_traced,
        between_frames,
        travelling_lamp,
    ],
)
@pytest.mark.slow
def test_a_moved_bake_renders_the_same_with_no_addon(scene, tmp_path, build):
    build(scene, tmp_path)
    live, shares = support.render_animation(tmp_path / "live"), []
    api.bake(scene, tmp_path / "baked.blend", shares.append)
    assert shares == sorted(shares)
    assert shares
    (tmp_path / "farm").mkdir()
    (tmp_path / "texture.png").unlink(missing_ok=True)
    moved = (tmp_path / "baked.blend").rename(tmp_path / "farm" / "job.blend")
    support.python("-c", RENDER_WITHOUT_ADDON, moved, tmp_path / "farm")
    assert support.differ(live[0], live[2])
    for frame, expected in enumerate(live, 1):
        support.assert_same_picture(support.read_png(tmp_path / "farm" / f"{frame}.png"), expected, 0.004)
    bpy.ops.wm.open_mainfile(filepath=str(moved))
    bpy.context.scene.frame_set(2)
    support.assert_same_picture(support.render_png(tmp_path / "with_addon.png"), live[1], 0.004)


def test_a_cancel_or_a_failure_leaves_the_earlier_bake_and_the_open_file(scene, moving_cube, tmp_path):
    target, rest = tmp_path / "baked.blend", moving_cube[1]
    target.write_bytes(b"earlier")

    def cancel(_share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        api.bake(scene, target, cancel)
    key(rest.srwire, "speed", {1: 0.5, 3: 1.5})
    scene.frame_set(1)
    with pytest.raises(ValueError, match="on frame 2, Rest Frame: speed 1c"):
        api.bake(scene, target)
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("baked.blend", b"earlier")]
    assert bpy.data.filepath == ""
    support.assert_seen(moving_cube[2], moving_cube[0], (0.5, 0, 0))


def test_a_full_disk_leaves_the_earlier_bake(scene, moving_cube, tmp_path):
    """A limit on file sizes lets the snapshot through, and fails the write of the larger copy as a full disk does."""
    resource = pytest.importorskip("resource")
    scene.srwire.follow_timeline, scene.frame_end, moving_cube[2].srwire.segments = True, 60, 1500
    target, before = tmp_path / "baked.blend", resource.getrlimit(resource.RLIMIT_FSIZE)
    target.write_bytes(b"earlier")
    support.update()
    assert bake.expected_size(scene) > 3e7
    job = bake.BakeJob(scene, target)
    resource.prlimit(job._process.pid, resource.RLIMIT_FSIZE, (100_000, before[1]))
    job._process.wait()
    with pytest.raises(ValueError, match="the bake failed"):
        job.poll()
    job.close()
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("baked.blend", b"earlier")]


def test_the_open_file_is_not_a_target(scene, moving_cube, tmp_path):
    with pytest.raises(ValueError, match="is the open file"):
        api.bake(support.reopen(tmp_path / "open.blend"), tmp_path / "open.blend")


@pytest.mark.parametrize("target", ["CURVE", "GREASEPENCIL"])
def test_a_figure_that_is_no_longer_a_mesh_is_baked_as_it_is(scene, moving_cube, tmp_path, target):
    scene.frame_end = 3
    scene.srwire.follow_timeline = True
    size = bake.expected_size(scene)
    support.change_type(api.add_diagram(), target)
    assert bake.expected_size(scene) == size
    support.assert_bake_moves_as_live(tmp_path, "Cube Wire", [1, 2, 3])
    assert bpy.data.objects["Minkowski Diagram"].type == target


def test_the_size_is_estimated_although_a_solid_was_converted_to_a_curve(scene):
    bpy.ops.mesh.primitive_plane_add()
    support.change_type(api.make_solid(bpy.context.object, api.add_rest_frame(support.BETA), 0), "CURVE")
    assert bake.expected_size(scene) == 0
