import codecs

import bpy
import numpy as np
import pytest
import support
from commands import CORNERS, OBJ, SMALL, assert_refused, drawn, extent
from support import read_png

from srwire_blender import api

EXPORTERS = {
    "obj": lambda path: bpy.ops.wm.obj_export(filepath=path),
    "stl": lambda path: bpy.ops.wm.stl_export(filepath=path),
    "text.stl": lambda path: bpy.ops.wm.stl_export(filepath=path, ascii_format=True),
    "ply": lambda path: bpy.ops.wm.ply_export(filepath=path),
    "text.ply": lambda path: bpy.ops.wm.ply_export(filepath=path, ascii_format=True),
    "glb": lambda path: bpy.ops.export_scene.gltf(filepath=path),
    "gltf": lambda path: bpy.ops.export_scene.gltf(filepath=path, export_format="GLTF_SEPARATE"),
    "fbx": lambda path: bpy.ops.export_scene.fbx(filepath=path),
    **{kind: lambda path: bpy.ops.wm.usd_export(filepath=path) for kind in ("usda", "usdc", "usdz")},
    "abc": lambda path: bpy.ops.wm.alembic_export(filepath=path, end=1),
    "blend": lambda path: bpy.ops.wm.save_as_mainfile(filepath=path, copy=True, compress=False),
}


@pytest.mark.parametrize("suffix", EXPORTERS)
def test_each_format_is_framed_and_its_damage_is_reported(scene, run, tmp_path, suffix):
    bpy.data.objects.remove(scene.camera)
    bpy.ops.mesh.primitive_monkey_add()
    EXPORTERS[suffix](str(tmp_path / f"model.{suffix}"))
    path = (tmp_path / f"model.{suffix}").rename(tmp_path / f"Äffchen é.{suffix.upper()}")
    whole = path.read_bytes()
    assert run("render", path, "-o", tmp_path / "Bild ü.PNG", "--beta", "0.6", *SMALL)[0] == 0
    picture = read_png(tmp_path / "Bild ü.PNG")[:54, :, :3]
    rows, columns = np.nonzero(np.abs(picture - picture[0, 0]).max(axis=2) > 0.1)
    assert rows.min() > 0
    assert 0 < columns.min() < columns.max() < 95
    assert max(np.ptp(rows) / 64, np.ptp(columns) / 96) > 0.6
    assert path.read_bytes() == whole
    for damaged in (b"", whole[: len(whole) // 2], b"\x00\x01 not a model"):
        path.write_bytes(damaged)
        assert_refused(run("render", path, "-o", tmp_path / "never.png", *SMALL), path.name)
    assert not (tmp_path / "never.png").exists()


FBX = """; FBX 7.4.0 project file
FBXHeaderExtension:  {
 FBXVersion: 7400
}
Objects:  {
 Geometry: 11, "Geometry::Wedge", "Mesh" {
  Vertices: *12 {
   a: -1,-1,-1,1,-1,-1,0,1,-1,0,0,2
  }
  PolygonVertexIndex: *12 {
   a: 0,1,-3,0,1,-4,1,2,-4,2,0,-4
  }
 }
 Model: 12, "Model::Würfel", "Mesh" {
 }
}
Connections:  {
 C: "OO",12,0
 C: "OO",11,12
}
"""
SVG = """<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="100" height="100"><title>Würfel</title>
<rect x="10" y="10" width="20" height="70"/><path d="M 40 10 L 50 80" fill="none" stroke="black"/>
</svg>
"""


def ply(rows, colors=False, faces=()):
    header = ["ply", "format ascii 1.0", f"element vertex {len(rows)}", *(f"property float {each}" for each in "xyz")]
    header += [f"property uchar {each}" for each in ("red", "green", "blue") if colors]
    header += [f"element face {len(faces)}", "property list uchar int vertex_indices"] if faces else []
    return "\n".join([*header, "end_header", *(" ".join(map(str, row)) for row in (*rows, *faces))]) + "\n"


SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "no final newline": lambda text: text.strip().encode(),
    "empty lines": lambda text: ("\n" + text.replace("\n", " \n\n") + "\x1a").encode(),
}


@pytest.mark.parametrize("suffix", ["obj", "text.stl", "text.ply", "gltf", "usda", "fbx", "svg"])
@pytest.mark.slow
def test_text_files_as_people_save_them(scene, run, tmp_path, suffix):
    def drawing():
        assert run("render", path, "-o", tmp_path / "out.svg")[::2] == (0, "")
        return (tmp_path / "out.svg").read_text("utf-8").partition("</title>")[2]

    path = tmp_path / f"model.{suffix}"
    support.cube().name = "Würfel"
    path.write_text({"fbx": FBX, "svg": SVG}[suffix], "utf-8") if suffix in ("fbx", "svg") else EXPORTERS[suffix](
        str(path)
    )
    text, clean = path.read_text("utf-8"), drawing()
    assert "<path" in clean
    for name, saved in SAVED.items():
        path.write_bytes(saved(text))
        assert drawing() == clean, name


@pytest.mark.parametrize("style", ["wire", "solid"])
@pytest.mark.parametrize("suffix", ["ply", "obj", "usda"])
def test_a_point_cloud_is_drawn_as_dots(run, tmp_path, suffix, style):
    grid = [(x, 0, z) for x in range(3) for z in range(2)]
    texts = {
        "ply": ply([(*each, 255, 0, 0) for each in (*grid, ("nan",) * 3)], colors=True),
        "obj": "".join(f"v {x} {z} {y} 1 0 0\n" for x, y, z in grid),
        "usda": f'#usda 1.0\n(upAxis = "Z")\ndef Points "Scan" {{\n point3f[] points = {grid}\n}}\n',
    }
    (tmp_path / f"scan.{suffix}").write_text(texts[suffix])
    options = ("--style", style, "--size", "300x200", "--samples", "2", "--beta", "0")
    assert run("render", tmp_path / f"scan.{suffix}", "-o", tmp_path / "x.png", *options)[0] == 0
    dots = drawn(tmp_path / "x.png")
    assert (np.diff(dots.any(axis=1).astype(int)) == 1).sum() == 2
    top = dots[: len(dots) // 2].any(axis=0)
    assert (np.diff(top.astype(int)) == 1).sum() == 3
    red, green, _, _ = read_png(tmp_path / "x.png")[: len(dots)][dots].mean(axis=0)
    assert suffix == "usda" or red > green + 0.2


TETRAHEDRON = [tuple(line.split()[1:]) for line in CORNERS.splitlines()]
FACES = [(3, 0, 1, 2), (3, 0, 1, 3), (3, 1, 2, 3), (3, 2, 0, 3)]
HARD_TO_SEE = {
    "white vertices": {"m.ply": ply([(*each, 255, 255, 255) for each in TETRAHEDRON], True, FACES)},
    "black vertices": {"m.ply": ply([(*each, 0, 0, 0) for each in TETRAHEDRON], True, FACES)},
    **{
        name: {"m.obj": "mtllib m.mtl\nusemtl m\n" + OBJ, "m.mtl": f"newmtl m\n{lines}\n"}
        for name, lines in {"white": "Kd 1 1 1", "black": "Kd 0 0 0\nKs 0 0 0", "clear": "Kd 1 0 0\nd 0"}.items()
    },
    "lines only": {"m.obj": CORNERS + "l 1 2 3 4 1\n"},
    "black shapes": {"m.svg": SVG},
    "far from the origin": {
        "m.obj": OBJ.replace("v -1", "v 499999").replace("v 1", "v 500001").replace("v 0", "v 5e5")
    },
    "tiny": {"m.ply": ply([[f"{each}e-8" for each in row] for row in TETRAHEDRON], faces=FACES)},
}


@pytest.mark.parametrize("style", ["wire", "solid"])
@pytest.mark.parametrize("kind", HARD_TO_SEE)
@pytest.mark.slow
def test_a_model_always_stands_out(run, tmp_path, kind, style):
    for name, text in HARD_TO_SEE[kind].items():
        (tmp_path / name).write_text(text, "utf-8")
    options = ("--style", style, "--size", "320x240", "--samples", "2")
    assert run("render", tmp_path / next(iter(HARD_TO_SEE[kind])), "-o", tmp_path / "x.png", *options)[0] == 0
    assert max(extent(tmp_path / "x.png")) > 140
    picture = read_png(tmp_path / "x.png")[:200, :, :3]
    assert np.abs(picture - picture[0, 0]).max() > 0.4


def test_pale_parts_stay_visible_beside_coloured_ones(scene):
    api.set_look("PAPER")
    scene.srwire.depth_cues, cubes = False, [support.cube(), support.cube()]
    for cube, color in zip(cubes, ((1, 1, 1), (1, 0, 0)), strict=True):
        cube.data.materials.append(support.glowing(color))
    (wire,) = api.convert(cubes, api.add_rest_frame((0, 0, 0)), merge=True).results
    assert np.unique(support.attribute(wire, "srwire_color")[:, :3], axis=0).tolist() == [[1, 0, 0], [1, 1, 1]]
    wire.srwire.keep_contrast = True
    assert np.unique(support.attribute(wire, "srwire_color")[:, :3], axis=0).tolist() == [[0.25] * 3, [1, 0, 0]]


@pytest.mark.parametrize(
    ("suffix", "own"), [("obj", "y"), ("stl", "z"), ("glb", "y"), ("fbx", "y"), ("usdc", "z"), ("abc", "y")]
)
def test_up_names_an_axis_of_the_file(scene, run, tmp_path, suffix, own):
    """A cone, whose tip points along the file's own up axis."""

    def tip(*options):
        assert run("render", tmp_path / f"m.{suffix}", "-o", tmp_path / "m.blend", "--beta", "0", *options)[0] == 0
        points = support.points(next(obj for obj in bpy.data.objects if obj.srwire.role == "WIRE"))
        offset = points.max(axis=0) + points.min(axis=0) - 2 * np.unique(points.round(3), axis=0).mean(axis=0)
        return offset / np.linalg.norm(offset)

    bpy.ops.mesh.primitive_cone_add(vertices=8)
    EXPORTERS[suffix](str(tmp_path / f"m.{suffix}"))
    heights = [tip(*options)[2] for options in ((), ("--up", own), ("--up", f"-{own}"), ("--up", "x"))]
    assert heights == pytest.approx([1, 1, -1, 0], abs=0.01)


def test_instances_curves_and_hidden_objects_are_framed(scene, run, tmp_path):
    bpy.data.objects.remove(scene.camera)
    kit = bpy.data.collections.new("Kit")
    support.mesh([(0, 0, 0), (0, 0, 1)], [(0, 1)], collection=kit)
    instance = support.add("Instance", location=(-20, 0, 0))
    instance.instance_type, instance.instance_collection = "COLLECTION", kit
    bpy.ops.object.text_add(location=(20, 0, 0), rotation=(1.5, 0, 0))
    support.cube(location=(0, 0, 15)).hide_viewport = True
    support.cube(location=(900, 0, 0)).hide_render = True
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    options = ("--beta", "0", "--size", "400x240", "--samples", "4")
    assert run("render", tmp_path / "in.blend", "-o", tmp_path / "x.png", *options)[0] == 0
    width, height = extent(tmp_path / "x.png")
    assert (width, height) == pytest.approx((320, 135), rel=0.1)


def test_missing_materials_and_textures_are_reported(run, tmp_path):
    (tmp_path / "m.mtl").write_text("newmtl skin\nKd 0 1 0\nmap_Kd C:\\Art\\skin.png\n")
    (tmp_path / "m.obj").write_text("mtllib gone.mtl m.mtl\nusemtl skin\n" + OBJ)
    status, _, errors = run("render", tmp_path / "m.obj", "-o", tmp_path / "m.png", "--style", "solid", *SMALL)
    assert (status, errors.splitlines()) == (
        0,
        ["srwire: warning: the material file gone.mtl is missing", "srwire: warning: the texture skin.png is missing"],
    )
    red, green, *_ = read_png(tmp_path / "m.png")[36, 48]
    assert green > 2 * red


def test_an_obj_keeps_its_material_and_texture(scene, run, tmp_path):
    image = bpy.data.images.new("green", 4, 4)
    image.generated_color = (0, 1, 0, 1)
    image.save(filepath=str(tmp_path / "my skin.png"))
    (tmp_path / "Look.mtl").write_bytes(codecs.BOM_UTF8 + b"newmtl skin\r\nmap_Kd -s 1 1 1 my skin.png\r\n")
    (tmp_path / "m.obj").write_text("mtllib look.mtl\nusemtl skin\n" + OBJ)
    assert run("render", tmp_path / "m.obj", "-o", tmp_path / "m.blend", "--style", "solid", *SMALL)[0] == 0
    (tmp_path / "my skin.png").unlink()
    assert run("render", tmp_path / "m.blend", "-o", tmp_path / "m.png")[0] == 0
    red, green, *_ = read_png(tmp_path / "m.png")[36, 48]
    assert green > 2 * red


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("old.gltf", '{"buffers": {"box": {"uri": "box.bin"}}}', "not glTF 2"),
        ("alone.gltf", '{"buffers": [{"uri": "box.bin"}]}', "box.bin, which is missing"),
        ("german.ply", ply([("0,5", "1,5", "2,5")] * 3), "decimal points"),
        ("german.stl", "solid\nfacet normal 0 0 1\nouter loop\nvertex 0,5 0 0\nendsolid", "decimal points"),
    ],
)
def test_a_refusal_names_the_cause(run, tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    assert_refused(run("render", tmp_path / name, "-o", tmp_path / "x.png"), words)
