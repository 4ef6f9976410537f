"""From a source's samples to the mesh that holds its recording."""

import hashlib
import itertools

import numpy as np
from bpy.types import Mesh

from ...core.animation.packing import pack
from ...core.arrays import Array
from ...sources.recorded import looks
from ...sources.recorded.meshes import new_holder
from ...store import shapes
from ...store.shapes import StoredShape, StoredValue
from .shape_samples import ShapeSamples


def _step(rows: list[Array]) -> float:
    """Fine enough for the shape and for its velocities, but no finer than Blender's own numbers."""
    reach = max(float(np.abs(row).max()) for row in rows)
    size = max(float(np.ptp(row, axis=1).max()) for row in rows)
    pace = max((float(np.abs(after - before).max()) for before, after in itertools.pairwise(rows)), default=0.0)
    return max(min(size * 2.0**-16, pace * 2.0**-12), reach * 2.0**-24, 1e-30)


def holder_for(samples: ShapeSamples) -> Mesh:
    times = sorted(samples.looks)
    tables: list[Array] = []
    keyed = []
    tints = [-1] * len(samples.materials)
    omissions = list(samples.omissions)
    for index, channel in enumerate(samples.channels):
        values = np.array([samples.looks[time][index] for time in times]).T
        if channel.kind != "VISIBILITY" and not np.ptp(values, axis=1).any():
            continue
        start = sum(map(len, tables))
        if channel.kind == "UNDELAYED":
            omissions.append(looks.undelayed(channel))
            continue
        if channel.kind == "TINT":
            tints[channel.slot] = start
        elif channel.kind == "VALUE":
            keyed.append(StoredValue(path=channel.path, start=start, width=len(values)))
            if channel.owner is not None:
                keyed[-1]["owner"] = channel.owner
        tables.append(values)
    hides = bool(tables[0].min() < 1)
    has_looks = hides or len(tables) > 1
    rows = samples.rows()
    packed = pack(rows, _step(rows))
    matrices = shapes.pack_floats(samples.chain())
    look_frames, look_values = (
        shapes.pack_floats(np.array(each if has_looks else [])) for each in (times, np.vstack(tables))
    )
    numbers = repr((samples.first, samples.count, samples.length, packed.step, samples.layout.width)).encode()
    source = samples.source
    holder = new_holder(f".{source.name} Recording", samples.model, samples.materials)
    holder[shapes.SHAPE] = StoredShape(
        first=samples.first,
        pieces_per_frame=samples.pieces_per_frame,
        pieces=samples.count // 2,
        rows=len(rows),
        vertices=packed.data,
        step=packed.step,
        matrices=matrices,
        look_frames=look_frames,
        look_values=look_values,
        keyed=keyed,
        tints=tints,
        hides=hides,
        merged=samples.layout.is_merged,
        own_slots=samples.materials == [slot.material for slot in source.material_slots],
        omissions="\n".join(dict.fromkeys(omissions)),
        stamp=hashlib.sha1(
            numbers + packed.data + matrices + look_frames + look_values, usedforsecurity=False
        ).hexdigest(),
    )
    return holder
