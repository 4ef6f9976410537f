"""A material that the artist picks for a solid goes to its source, which is where a solid's materials come from."""

from bpy.types import Material, Object

from ...materials import copies
from ...properties.object import object_settings

#: The materials in an object's slots, by `session_uid`.
Slots = tuple[int | None, ...]


def _materials(obj: Object) -> list[Material | None]:
    return [slot.material for slot in obj.material_slots]


def slots_of(obj: Object) -> Slots:
    return tuple(each.session_uid if each else None for each in _materials(obj))


def pass_on_to_source(solid: Object, written: Slots | None) -> bool:
    """`written` is what the solid was last given. Returns whether the source has changed.

    A source is left alone unless its own slots are just those, as they are not if nodes choose its materials.
    """
    source = object_settings(solid).source
    if written is None or source is None or slots_of(solid) == written:
        return False
    slots = getattr(source.data, "materials", None)
    if slots is None or source.library or getattr(source.data, "library", None):
        return False
    picked = _materials(solid)
    are_artists = all(copies.original_of(each) == each for each in picked)
    if not are_artists or len(picked) < len(written) or (slots_of(source) or (None,)) != (written or (None,)):
        return False
    for index, material in enumerate(picked):
        if index == len(source.material_slots):
            slots.append(material)
        elif source.material_slots[index].material != material:
            source.material_slots[index].material = material
    source.update_tag(refresh={"DATA"})
    return True
