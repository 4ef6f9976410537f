"""Pointing a Line Art modifier that outlines a source at that source's solid, and back again."""

from collections.abc import Iterable, Iterator

from bpy.types import GreasePencilLineartModifier, Object

from ...blender.data import assign
from ...properties.object import object_settings
from ...store.roles import role_of

#: On a Grease Pencil object: by the name of a modifier, the source that the artist had chosen for it.
_CHOSEN = "srwire_outlined"


def modifiers_of(pencil: Object) -> Iterator[GreasePencilLineartModifier]:
    return (each for each in pencil.modifiers if isinstance(each, GreasePencilLineartModifier))


def _choice(modifier: GreasePencilLineartModifier, noted: dict[str, Object | None]) -> Object | None:
    """What the artist wants outlined. Blender clears the pointer to a solid that is deleted."""
    target, source = modifier.source_object, noted.get(modifier.name)
    is_ours = target is None or (role_of(target) == "SOLID" and object_settings(target).source == source)
    return source if source is not None and is_ours else target


def redirect(pencils: Iterable[Object], results: list[Object]) -> None:
    """`results` are all those of the scene."""
    solids: dict[Object | None, Object] = {}
    for solid in (each for each in reversed(results) if role_of(each) == "SOLID" and object_settings(each).source):
        solids[object_settings(solid).source] = solid
    for pencil in (each for each in pencils if not each.library):
        noted = dict(pencil.get(_CHOSEN, {}))
        chosen = {modifier: _choice(modifier, noted) for modifier in modifiers_of(pencil)}
        for modifier, choice in chosen.items():
            assign(modifier, "source_object", solids.get(choice, choice))
        redirected = {modifier.name: choice for modifier, choice in chosen.items() if choice in solids}
        if redirected != noted:
            pencil[_CHOSEN] = redirected
        if not redirected:
            pencil.pop(_CHOSEN, None)
