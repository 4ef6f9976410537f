import bpy
import pytest
from commands import assert_refused
from drawing_kit import SVG, pdf_text, rasterised, svg_lines, svg_root


def test_a_dense_model_is_outlined_unless_told_otherwise(scene, run, tmp_path):
    bpy.ops.mesh.primitive_uv_sphere_add(segments=64, ring_count=32)
    bpy.ops.wm.obj_export(filepath=str(tmp_path / "ball.obj"), export_materials=False)
    command = ("render", tmp_path / "ball.obj", "-o", tmp_path / "x.svg")
    status, said, errors = run(*command)
    assert (status, errors) == (0, "")
    assert "With 4,032 edges, it is drawn as an outline" in said
    outline = len(svg_lines(svg_root(tmp_path / "x.svg")))
    assert "outline" not in run(*command, "--edges", "all")[1].replace(str(tmp_path), "")
    assert len(svg_lines(svg_root(tmp_path / "x.svg"))) > 10 * outline > 0


def test_hidden_lines_of_an_example(scene, run, tmp_path):
    inks = []
    for choice in ("hide", "dash", "show"):
        assert run("render", "hidden-edges", "-o", tmp_path / "x.svg", "--hidden", choice)[0] == 0
        inks.append((1 - rasterised(tmp_path / "x.svg")[..., :3]).sum())
    assert 1.02 * inks[0] < inks[1] < inks[2] / 1.02


def test_a_cropped_pdf(scene, run, model, tmp_path):
    assert run("render", model, "-o", tmp_path / "whole.pdf", "--size", "900x300")[0] == 0
    assert run("render", model, "-o", tmp_path / "cut.PDF", "--size", "900x300", "--crop")[0] == 0
    assert rasterised(tmp_path / "whole.pdf").shape[:2] == (300, 900)
    assert rasterised(tmp_path / "cut.PDF").shape[1] < 600
    assert "β = 0.700" in pdf_text(tmp_path / "cut.PDF")


@pytest.mark.parametrize(
    ("option", "values", "labels"),
    [("--speeds", "0,50%,0.9c", ["β = 0", "β = 0.5", "β = 0.9"]), ("--times", "-1,2", ["ct = −1", "ct = 2"])],
)
def test_a_strip(scene, run, model, tmp_path, option, values, labels):
    assert run("render", model, "-o", tmp_path / "x.svg", option, values)[0] == 0
    root = svg_root(tmp_path / "x.svg")
    assert [each.text for each in root.iter(f"{SVG}text")] == [
        f"({a}) {b}" for a, b in zip("abc", labels, strict=False)
    ]
    panels = [each for each in list(root.iter(f"{SVG}svg"))[1:] if svg_lines(each)]
    assert len(panels) == len(labels)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("x.png", ["--crop"], "--crop needs an .svg or .pdf"),
        ("x.mp4", ["--speeds", "0,0.5"], "a strip is one"),
        ("x.png", ["--times", "0,1", "--frames", "1:2"], "a strip is one"),
        ("x.svg", ["--speeds", "0.5,1"], "below 1"),
        ("x.svg", ["--speeds", "0.5", "--times", "1"], "not allowed"),
    ],
)
def test_options_that_do_not_fit(run, model, tmp_path, name, options, words):
    assert_refused(run("render", model, "-o", tmp_path / name, *options), words)
    assert not (tmp_path / name).exists()


def test_a_models_instances_count_towards_its_density(scene, run, tmp_path):
    bpy.ops.mesh.primitive_uv_sphere_add(segments=64, ring_count=32)
    ball, parts = bpy.context.object, bpy.data.collections.new("Parts")
    ball.users_collection[0].objects.unlink(ball)
    parts.objects.link(ball)
    bpy.ops.object.collection_instance_add(collection=parts.name)
    bpy.data.objects.remove(scene.camera)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "model.blend"), copy=True)
    status, said, errors = run("render", tmp_path / "model.blend", "-o", tmp_path / "x.svg")
    assert (status, errors) == (0, "")
    assert "With 4,032 edges, it is drawn as an outline" in said
    assert 0 < len(svg_lines(svg_root(tmp_path / "x.svg"))) < 50
