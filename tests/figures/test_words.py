"""Captions, diagrams, legends and the labels of strips say what the picture shows."""

import re

import bpy
import numpy as np
import pytest
import support
from drawing_kit import SVG, svg_root

from srwire_blender import api
from srwire_blender.figures.drawing import Label, Stroke
from srwire_blender.figures.objects import items_of
from srwire_blender.tools.context import current_situation

#: At this speed γ is 2.
FAST = (0.75**0.5, 0, 0)


def items(figure, kind):
    return [each for each in items_of(figure, current_situation(bpy.context.scene), 1.5) if isinstance(each, kind)]


def words(figure):
    return [each.text for each in items(figure, Label)]


def caption(scene):
    scene.srwire.caption = True
    support.update()
    return words(scene.objects["Caption"])[0].split("     ")


def stated_lengths(diagram):
    return sorted(float(found[1]) for each in words(diagram) if (found := re.match(r"Δx = ([\d.]+)", each)))


def rod(velocity, axis=0):
    ends = np.outer((-4, 4), np.eye(3)[axis])
    return api.make_wire(support.mesh(ends.tolist(), [(0, 1)]), api.add_rest_frame(velocity))


@pytest.mark.parametrize("by_scene", [True, False])
@pytest.mark.parametrize(
    ("velocity", "observer", "length"),
    [(FAST, 0, 4), (FAST, FAST[0], 8), ((0, 0, 0), FAST[0], 4), ((0.6, 0, 0), -0.6, 64 / 17)],
)
def test_a_diagram_gives_the_measured_length(scene, by_scene, velocity, observer, length):
    wire = rod(velocity)
    (scene if by_scene else wire).srwire.view = "MEASURED"
    scene.srwire.observer_velocity, scene.srwire.time = (observer, 0, 0), 0
    diagram, chart = api.add_diagram("MINKOWSKI", "FULL"), api.add_diagram("LENGTHS")
    assert np.ptp(support.points(wire)[:, 0]) == pytest.approx(length, abs=1e-3)
    assert stated_lengths(diagram) == pytest.approx([length], abs=1e-3)
    assert {"measured", "simultaneous"} <= set(words(diagram))
    assert not {"light cone", "emission"} & set(words(diagram))
    assert f"{length / 8:.3f}" in words(chart)
    assert "measured" in caption(scene)
    start, end = items(diagram, Stroke)[-1].segments[0]  # Both axes have the same scale.
    assert (end[1] - start[1]) / (end[0] - start[0]) == pytest.approx(observer, abs=1e-6)


def test_a_diagram_has_both_lengths_of_a_wire_and_its_measured_ghost(scene):
    wire = rod(FAST)
    api.add_ghost(wire, "MEASURED")
    diagram = api.add_diagram("MINKOWSKI", "FULL")
    assert stated_lengths(diagram) == pytest.approx(sorted([4, np.ptp(support.points(wire)[:, 0])]), abs=1e-3)
    assert {"measured", "emission"} <= set(words(diagram))
    assert "measured" not in caption(scene)


def test_a_diagram_of_resting_things_lies_along_the_observers_flight(scene):
    rod((0, 0, 0), axis=2)
    scene.srwire.observer_velocity = (0, 0, 0.5)
    assert {"z", "Δx = 8.000"} <= set(words(api.add_diagram("MINKOWSKI", "FULL")))


def test_figures_leave_out_what_is_not_rendered(scene):
    slow, fast = rod((0.5, 0, 0)), rod(FAST)
    fast.srwire.time_offset = 2
    support.key(fast, "hide_render", {1: False, 2: True}, "CONSTANT")
    diagram, chart = api.add_diagram("MINKOWSKI", "FULL"), api.add_diagram("LENGTHS")
    scene.frame_set(1)
    assert caption(scene) == ["β = 0.500", "γ = 1.155", "β = 0.866", "γ = 2.000", "ct = 10.00, 12.00"]
    slow.hide_render = True
    assert caption(scene) == ["β = 0.866", "γ = 2.000", "ct = 12.00"]
    slow.hide_render = False
    scene.frame_set(2)
    assert caption(scene) == ["β = 0.500", "γ = 1.155", "ct = 10.00"]
    assert stated_lengths(diagram) == pytest.approx([np.ptp(support.points(slow)[:, 0])], abs=1e-3)
    assert "0.866" in words(chart)


def test_a_caption_gives_the_range_of_many_speeds(scene):
    for speed in (0.6, 0.60001, 0.60002):
        rod((speed, 0, 0))
    assert caption(scene) == ["β = 0.600", "γ = 1.250", "ct = 10.00"]
    for speed in (0.3, 0.8):
        rod((speed, 0, 0))
    assert caption(scene)[:2] == ["β = 0.300 to 0.800", "γ = 1.048 to 1.667"]


def test_a_hidden_guide_adds_nothing_to_the_caption(scene, tmp_path):
    guide, scene.srwire.caption = api.add_guide(rod(FAST, axis=2), "CURVATURE"), True
    for guide.hide_render in (False, True):
        api.export_svg(scene, tmp_path / "out.svg")
        assert ("radius" in (tmp_path / "out.svg").read_text("utf-8")) != guide.hide_render


def test_the_legend_speaks_of_emission_only_where_light_is_delayed(scene):
    rod(FAST)
    scene.srwire.false_color = "EMISSION_TIME"
    for scene.srwire.view, title in (("SEEN", "Emitted ct"), ("MEASURED", "Time ct")):
        support.update()
        assert words(scene.objects["Legend"])[-1] == title


@pytest.mark.parametrize(
    ("base", "observer", "label", "time"),
    [("OBSERVER", FAST, "cτ", "6.00"), ("OBSERVER", (0, 0, 0), "ct", "3.00"), ("SCENE", FAST, "ct", "3.00")],
)
def test_a_strip_and_the_caption_agree_on_the_times_names(scene, tmp_path, base, observer, label, time):
    rod(FAST)
    scene.srwire.time_base, scene.srwire.observer_velocity, scene.srwire.time = base, observer, 3
    api.export_strip(scene, tmp_path / "strip.svg", times=[3])
    assert [each.text for each in svg_root(tmp_path / "strip.svg").iter(f"{SVG}text")] == [f"(a) {label} = 3"]
    assert f"ct = {time}" in caption(scene)


def test_a_strip_says_when_the_speeds_are_the_observers(scene, tmp_path):
    rod((0, 0, 0))
    support.key(scene.srwire, "observer_velocity", {1: (0, 0, 0), 9: (0, 0.9, 0)})
    scene.frame_set(1)
    api.export_strip(scene, tmp_path / "strip.svg", speeds=[0.5])
    assert [each.text for each in svg_root(tmp_path / "strip.svg").iter(f"{SVG}text")] == ["(a) observer's β = 0.5"]
