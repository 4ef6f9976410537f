"""Making a bare model's surfaces visible: lights, and materials where the file has none that show."""

import math
from collections.abc import Callable

import bpy
from bpy.types import Material, Mesh, Object
from mathutils import Euler

from ...blender import attributes, nodes
from ...blender.sockets import components, constant, set_constant
from ...examples import kit
from ...materials.flat import plain_color

#: A surface darker than this is lost on a dark slide.
_BLACK = 0.04


def light(camera: Object) -> None:
    """A key, a fill and a rim light."""
    for strength, turn in ((3.2, (-0.6, -0.55, 0)), (0.9, (0.25, 0.9, 0)), (2.0, (-2.2, 0.5, 0))):
        rotation = camera.matrix_world.to_quaternion() @ Euler(turn).to_quaternion()
        kit.sun(strength, rotation.to_euler()[:])


def _has_nodes(material: Material) -> bool:
    tree = nodes.tree_of(material)
    return tree is not None and len(tree.links) > 1


def _used_materials() -> list[Material]:
    return [each for each in bpy.data.materials if each.users and not (each.get(nodes.MARK) or each.is_grease_pencil)]


def _make_opaque(warn: Callable[[str], None]) -> None:
    """Programs disagree on whether 0 means clear or opaque. A model is never meant to be clear all over."""
    materials = _used_materials()
    clear = {}
    for material in materials:
        for shader in (node for node in nodes.walk(nodes.tree_of(material)) if node.type == "BSDF_PRINCIPLED"):
            alpha = shader.inputs["Alpha"]
            if not alpha.is_linked and components(alpha)[0] < 0.01:
                clear[material] = alpha
    for material, alpha in clear.items():
        if len(clear) == len(materials):
            set_constant(alpha, 1)
        outcome = "made opaque" if constant(alpha) else "not seen"
        warn(f'the material "{material.name}" has alpha 0, so it is {outcome}')


def _has_colored_vertices(mesh: Mesh) -> bool:
    layer = attributes.read_layer(mesh, mesh.color_attributes[0].name) if mesh.color_attributes else None
    return layer is not None and bool(layer.values[:, :3].max(initial=0) > _BLACK)


def finish(objects: list[Object], warn: Callable[[str], None]) -> None:
    _make_opaque(warn)
    clay = None
    for mesh in {obj.data for obj in objects if isinstance(obj.data, Mesh) and not obj.data.library}:
        if not (bpy.data.filepath or mesh.has_custom_normals) and len(mesh.polygons) > 200:
            mesh.shade_smooth()  # The file said nothing about shading.
            mesh.set_sharp_from_angle(angle=math.radians(50))
        if not any(plain_color(each) or _has_nodes(each) for each in mesh.materials if each):
            mesh.materials.clear()
            if _has_colored_vertices(mesh):
                mesh.materials.append(kit.vertex_colors(mesh))
            else:
                mesh.materials.append(clay := clay or kit.material("Clay", (0.75, 0.42, 0.2)))


def need_paper() -> bool:
    """Whether so much of the model is black that a dark slide would hide it."""
    materials = _used_materials()
    black = [each for each in materials if not _has_nodes(each) and max(plain_color(each) or (1,)) < _BLACK]
    return 2 * len(black) >= max(len(materials), 1)
