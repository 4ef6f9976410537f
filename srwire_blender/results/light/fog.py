"""Moving the rendered camera to the observer, since Cycles starts a ray in the volumes that hold the camera.

Only evaluated objects move, so the artist's camera stays where it is.
"""

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ...blender.data import constraint_target, parents_and_targets
from ...blender.narrowing import required
from ...core.arrays import ZERO
from ...core.motion.solver import Triple
from ...situation.frames import Bodies, Tracing
from ...situation.situation import Situation
from ...store.problems import setting
from ...store.roles import role_of

#: On an evaluated object: where it stood, and where it was moved.
_MOVED = "srwire_moved"
_OWN_TRANSFORM = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")


def _is_turned_by_update(camera: Object) -> bool:
    """Blender would then evaluate it once more, and so put it back."""
    carriers = list(parents_and_targets(camera))
    targets = (constraint_target(each) for obj in carriers for each in obj.constraints)
    return any(role_of(obj) not in ("NONE", "REST_FRAME") for obj in (*carriers, *filter(None, targets)))


def way_to_observer(situation: Situation, tracing: Tracing | None, bodies: Bodies) -> Triple:
    """From the camera, if a volume holds either of the two. Else zero."""
    if tracing is None or situation.portal_is_idle or not may_have_volumes():
        return ZERO
    ends = np.array([situation.lens.position, tracing.home.eye])
    found = bodies()
    boxes = (box + shift for uid, shift in tracing.home.shifts.items() if uid in found for box in found[uid].volumes)
    if not any(((low <= ends) & (ends <= high)).all(axis=1).any() for low, high in boxes):
        return ZERO
    if situation.scene.render.use_persistent_data and _is_turned_by_update(required(situation.camera)):
        situation.report(
            situation.scene,
            "with Persistent Data, a camera that follows something cannot take its volumes from the observer",
            setting("Switch Off Persistent Data", "render.use_persistent_data", False),
        )
        return ZERO
    return tuple((ends[1] - ends[0]).tolist())


def may_have_volumes() -> bool:
    """Quick to tell, and mostly false."""
    trees = (each.node_tree for each in bpy.data.materials if each.users and each.node_tree)
    outputs = (node for tree in trees for node in tree.nodes if node.type == "OUTPUT_MATERIAL")
    return bool(bpy.data.volumes) or any(node.inputs["Volume"].is_linked for node in outputs)


def _put(evaluated: Object, place: Triple) -> None:
    """Blender would change its own transform to match, and build on that in the next frame."""
    own = {name: getattr(evaluated, name)[:] for name in _OWN_TRANSFORM}
    matrix = evaluated.matrix_world.copy()
    matrix.translation[:] = place
    evaluated.matrix_world = matrix
    for name, value in own.items():
        setattr(evaluated, name, value)


def move_camera(situation: Situation, way: Triple) -> None:
    """With the figures that hang on it. Call it last."""
    camera, depsgraph = required(situation.camera), situation.depsgraph
    if _is_turned_by_update(camera):
        depsgraph.update()
    for obj in (camera, *situation.objects.with_role("FIGURE")):
        evaluated = obj.evaluated_get(depsgraph)
        if evaluated.is_evaluated:
            before = evaluated.matrix_world.translation[:]
            _put(evaluated, tuple(np.add(before, way).tolist()))
            evaluated[_MOVED] = (*before, *evaluated.matrix_world.translation[:])


def move_back(depsgraph: Depsgraph, objects: list[Object]) -> None:
    """Those that Blender has not evaluated anew since."""
    for evaluated in (obj.evaluated_get(depsgraph) for obj in objects):
        moved = tuple(evaluated.pop(_MOVED, ()))
        if moved and moved[3:] == evaluated.matrix_world.translation[:]:
            _put(evaluated, moved[:3])
