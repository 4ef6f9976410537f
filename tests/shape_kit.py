"""Animated sources whose points' rest positions are known formulas, and the exact way to see those."""

import bpy
import numpy as np
import reference
import support

from srwire_blender import api
from srwire_blender.blender import nodes

FPS, LIGHT_SPEED = 24, 6.0
#: The rest frame's time for one frame.
FRAME = LIGHT_SPEED / FPS
SWING, PERIOD = 0.8, 57


def stage(scene, frames=(-120, 120), time=10):
    scene.render.fps = FPS
    scene.srwire.light_speed = LIGHT_SPEED
    scene.srwire.time = time
    scene.frame_start, scene.frame_end = 1, 2
    return frames


def drive(owner, path, expression, index=-1):
    owner.driver_add(path, index).driver.expression = expression


def rod(count=9, faces=False):
    """8 units along x, as a line or as a ribbon."""
    line = [(x, 0, 0) for x in np.linspace(-4, 4, count)]
    if not faces:
        return support.mesh(line, [(i, i + 1) for i in range(count - 1)], name="Rod")
    quads = [(i, i + 1, count + i + 1, count + i) for i in range(count - 1)]
    return support.mesh(line + [(x, 0, 1) for x, _, _ in line], faces=quads, name="Rod")


def swing(obj, period=PERIOD):
    """A shape key tilts it about its middle. Returns the formula: rest points (N, 3) on frames (N,)."""
    obj.shape_key_add()
    block = obj.shape_key_add()
    block.slider_min = -1
    for point in block.data:
        point.co.z += SWING * point.co.x / 4
        point.co.y += SWING / 2
    drive(block, "value", f"sin(2 * pi * frame / {period})")
    return lambda points, frames: (
        points + np.sin(2 * np.pi * frames / period)[:, None] * (points[:, :1] * (0, 0, SWING / 4) + (0, SWING / 2, 0))
    )


def turned(points, angles, axis=1):
    """About a coordinate axis."""
    a, b = (axis + 1) % 3, (axis + 2) % 3
    found = points.copy()
    found[:, a] = np.cos(angles) * points[:, a] - np.sin(angles) * points[:, b]
    found[:, b] = np.sin(angles) * points[:, a] + np.cos(angles) * points[:, b]
    return found


def worldlines(points, formula, frames, beta, offset=(0, 0, 0), sync_time=0.0, loop=False):
    def events(tau):
        frame = tau / FRAME
        frame = frames[0] + (frame - frames[0]) % (frames[1] - frames[0]) if loop else np.clip(frame, *frames)
        return reference.boost(np.column_stack([tau, formula(points, frame)]), beta) + np.array([sync_time, *offset])

    events.count = len(points)
    return events


def exact(points, formula, frames, beta=support.BETA, time=10, loop=False, **options):
    """Positions, emission times, Doppler factors and rest-frame times."""
    return reference.solve(worldlines(points, formula, frames, beta, loop=loop), support.EYE, time, **options)


def modelled(source, segments):
    """Points along the edges of a source's own mesh, in the order of a wire."""
    ends = np.array([[source.data.vertices[index].co for index in edge.vertices] for edge in source.data.edges])
    return np.linspace(ends[:, 0], ends[:, 1], segments + 1, axis=1).reshape(-1, 3)


def recorded_rod(scene, beta=support.BETA, solid=False, pieces=4, count=9):
    """(source, result, formula, frames)."""
    frames = stage(scene)
    source = rod(count, faces=solid)
    formula = swing(source)
    rest = api.add_rest_frame(beta)
    result = api.make_solid(source, rest, pieces) if solid else api.make_wire(source, rest, segments=pieces)
    api.record_shape(source, frames)
    return source, result, formula, frames


def turning_red(frame=0):
    """A material that glows blue before a frame, and red from then on."""
    material = bpy.data.materials.new("Signal")
    graph, surface = nodes.blank(material)
    emission = graph.node("ShaderNodeEmission")
    graph.feed(surface, emission.outputs[0])
    support.key(emission.inputs[0], "default_value", {frame - 1: (0, 0, 1, 1), frame: (1, 0, 0, 1)}, "CONSTANT")
    return material
