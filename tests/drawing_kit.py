"""Reading drawn wires and vector files back."""

import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest
import resvg_py
import support

from srwire_blender.blender import geometry

SVG = "{http://www.w3.org/2000/svg}"


def lines(wire):
    """Each curve's points in the world."""
    found = support.points(wire)
    return np.split(found, np.cumsum(geometry.curve_sizes(wire.data))[:-1]) if len(found) else []


def pixels(world):
    """From the middle of the picture, also outside it."""
    scene = bpy.context.scene
    local = support.to_world(world, scene.camera.matrix_world.inverted())
    size = max(scene.render.resolution_x, scene.render.resolution_y)
    return local[:, :2] / -local[:, 2:] / np.tan(scene.camera.data.angle / 2) * size / 2


def distances(points, polylines):
    """From each point to the nearest of some lines."""
    start = np.concatenate([each[:-1] for each in polylines])
    chord = np.concatenate([np.diff(each, axis=0) for each in polylines])
    found = []
    for part in np.array_split(points, len(points) * len(start) // 2_000_000 + 1):
        apart = part[:, None] - start
        share = np.clip((apart * chord).sum(-1) / np.maximum((chord**2).sum(-1), 1e-300), 0, 1)
        found.append(np.linalg.norm(apart - share[..., None] * chord, axis=-1).min(axis=1))
    return np.concatenate(found)


def svg_lines(element):
    """All stroked paths below an element, as points."""
    found = []
    shares = np.linspace(0, 1, 17)[1:, None]
    for path in (each for each in element.iter(f"{SVG}path") if each.get("stroke")):
        for letter, numbers in re.findall(r"([MLC])([^MLC]*)", path.get("d")):
            given = np.reshape([float(each) for each in numbers.split()], (-1, 2))
            if letter == "C":
                a, (b, c, d), t, s = found[-1][-1], given, shares, 1 - shares
                given = s**3 * a + 3 * s * s * t * b + 3 * s * t * t * c + t**3 * d
            found.append(given if letter == "M" else np.vstack([found.pop(), given]))
    return found


def svg_root(path):
    return ElementTree.parse(path).getroot()


def _poppler(program, *arguments):
    if not shutil.which(program):
        pytest.skip("reading a PDF takes Poppler (poppler-utils)")
    done = subprocess.run([program, *arguments, "-"], capture_output=True, check=True)
    assert done.stderr == b""
    return done.stdout


def rasterised(path):
    """RGBA, by resvg or by Poppler."""
    if path.suffix == ".svg":
        return support.read_png(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_path=str(path)))))
    return support.read_png(io.BytesIO(_poppler("pdftocairo", "-png", "-transp", "-singlefile", "-r", "72", path)))


def pdf_text(path):
    return _poppler("pdftotext", "-raw", "-enc", "UTF-8", path).decode()
