"""Keeping the picture right when results, sources, lamps and rest frames are moved, parented or applied.

Moving any one of them moves the picture. Moving several alike must move it once, and parenting, Apply and Set Origin
must not move it. So each update compares their transforms with those of the last one, and stores corrections in their
`MoveRecord`s. The records are in the file, since undo may bring back a state from between an edit and its update.
"""

from typing import NamedTuple

import numpy as np
from bpy.types import Depsgraph, Object

from ...blender.data import world_matrix
from ...blender.narrowing import properties_of, required
from ...blender.objects.carriers import NO_CARRIER, Carrier, may_be_animated
from ...core.arrays import Array
from ...properties.moves import MoveRecord
from ...properties.object import object_settings
from ...sources import placement
from ...sources.placement import Member, stored
from ...store.roles import role_of

_IDENTITY = np.eye(4)
#: Transforms that differ by less than this share of their size differ only by Blender's rounding.
_ROUNDING = 2e-6


def _store(record: MoveRecord, name: str, matrix: Array) -> None:
    setattr(record, name, matrix.ravel().tolist())


def _is_close(a: Array, b: Array, tolerance: float = _ROUNDING) -> bool:
    return bool(np.abs(a - b).max() <= tolerance * max(np.abs(a).max(), 1.0))


class _Move(NamedTuple):
    """An object's transforms in the world (4, 4), at the last update and now."""

    obj: Object
    before: Array
    now: Array

    @property
    def has_moved(self) -> bool:
        return not _is_close(self.before, self.now) and placement.is_invertible(self.before)

    @property
    def step(self) -> Array:
        """What was done to it, in the world."""
        return self.now @ np.linalg.inv(self.before) if self.has_moved else _IDENTITY

    def is_like(self, step: Array) -> bool:
        """Whether it has moved by `step`."""
        reach = max(np.abs(self.now).max(), np.abs(step).max(), 1.0)
        error = np.abs(step @ self.before - self.now).max()
        return self.has_moved and error <= min(10 * _ROUNDING * reach, np.abs(self.now - self.before).max() / 2)


def _frame_move(owner: Object | None, depsgraph: Depsgraph) -> _Move | None:
    if owner is None or role_of(owner) != "REST_FRAME" or not object_settings(owner).moves.is_tracked:
        return None
    return _Move(owner, stored(object_settings(owner).moves.last_world), world_matrix(owner, depsgraph))


def _turned_along(result: _Move, source: _Move, other: _Move | None, depsgraph: Depsgraph) -> Array | None:
    """The step of `other`, if the result was selected for that too.

    A result's rotation and scale are locked, so turning or scaling a selection only carries its origin along.
    """
    if other is None or not other.has_moved or _is_close(other.step[:3, :3], _IDENTITY[:3, :3]):
        return None
    layer = required(depsgraph.view_layer)
    if not (result.obj.select_get(view_layer=layer) and other.obj.select_get(view_layer=layer)):
        return None
    shift = result.now[:, 3] - result.before[:, 3]
    origins = result.before[:, 3], result.before @ source.before[:, 3]
    is_carried = any(_is_close(other.step @ origin, origin + shift, 10 * _ROUNDING) for origin in origins)
    return other.step if is_carried and _is_close(result.now[:3, :3], result.before[:3, :3]) else None


class _Moves(NamedTuple):
    """What has happened to one member since the last update."""

    result: _Move | None
    source: _Move
    frame: _Move | None
    #: What the artist meant to do to the result, in the world.
    step: Array


def _moves_of(member: Member, is_applied: bool, depsgraph: Depsgraph) -> _Moves:
    source = _Move(member.source, stored(member.record.last_world), world_matrix(member.source, depsgraph))
    frame = _frame_move(member.owner, depsgraph)
    if member.result is None:
        return _Moves(None, source, frame, _IDENTITY)
    result = _Move(member.result, stored(member.record.last_offset), placement.offset_of(member.result, depsgraph))
    if is_applied:
        return _Moves(result, source, frame, _IDENTITY)
    steps = (_turned_along(result, source, other, depsgraph) for other in (frame, source))
    return _Moves(result, source, frame, next((each for each in steps if each is not None), result.step))


def _wanted_link(last: Array, moves: _Moves) -> Array:
    """The link with which the shape has made the result's step, and the source's unless that is the same one."""
    result = required(moves.result)
    link: Array = last
    if not _is_close(moves.step, result.step) and placement.is_invertible(result.now):
        link = np.linalg.inv(result.now) @ moves.step @ result.before @ link
    if moves.source.is_like(moves.step) and placement.is_invertible(moves.source.now):
        link = link @ np.linalg.inv(moves.source.step)
    return link


def _wanted_anchor(last: Array, moves: _Moves) -> Array:
    """The anchor goes along with a rest frame that has made the same step as the shape, which cancels one of them."""
    frame = moves.frame
    if frame is not None and (frame.is_like(moves.step) or frame.is_like(moves.source.step)):
        return frame.step @ last
    return last


def _is_carried(carrier: Carrier, last_name: str, now: Array, last: Array, have_moved: bool) -> bool:
    """Whether the same carrier as before has moved its objects. The placement follows that by itself."""
    return carrier is not NO_CARRIER and carrier.name == last_name and have_moved and not _is_close(now, last)


def _correct_link(member: Member, moves: _Moves, is_edit: bool, depsgraph: Depsgraph) -> bool:
    record, carrier = member.record, placement.link_carrier(member, depsgraph)
    now = wanted = placement.link_of(member, depsgraph)
    last = stored(record.last_link)
    is_new = carrier.name != record.link_carrier
    have_moved = required(moves.result).has_moved and moves.source.has_moved
    if record.link_carrier and (is_edit or is_new):
        wanted = now if _is_carried(carrier, record.link_carrier, now, last, have_moved) else _wanted_link(last, moves)
    is_changed = is_new or not _is_close(wanted, now)
    if is_changed:
        _store(record, "link_correction", wanted @ carrier.matrix)
        record.link_carrier = carrier.name
    _store(record, "last_link", wanted)
    return is_changed


def _correct_anchor(member: Member, moves: _Moves, is_edit: bool, depsgraph: Depsgraph) -> bool:
    record, carrier = member.record, placement.anchor_carrier(member, depsgraph)
    now = wanted = placement.anchor_of(member, depsgraph)
    is_new = carrier.name != record.anchor_carrier
    last = now if carrier is NO_CARRIER and not is_new else stored(record.last_anchor)
    have_moved = moves.source.has_moved or bool(moves.result and moves.result.has_moved)
    if record.anchor_carrier and (is_edit or is_new):
        is_carried = _is_carried(carrier, record.anchor_carrier, now, last, have_moved)
        wanted = now if is_carried else _wanted_anchor(last, moves)
    is_changed = is_new or not _is_close(wanted, now)
    if is_changed:
        _store(record, "anchor_correction", placement.anchor_correction(member, carrier, wanted))
        record.anchor_carrier = carrier.name
    _store(record, "last_anchor", wanted)
    return is_changed


def _would_play_differently(member: Member, depsgraph: Depsgraph) -> bool:
    """Whether tracking a member of an older file might change its picture on other frames."""
    carriers = [placement.link_carrier(member, depsgraph)] if member.result else []
    if member.owner is not None and not placement.is_carried_by_owner(member, by_source_only=True):
        carriers.append(placement.anchor_carrier(member, depsgraph))
    return any(each.obj is not None and may_be_animated(each.obj) for each in carriers)


def follow(member: Member, depsgraph: Depsgraph, editing: bool, is_applied: bool = False) -> bool:
    """Bring a member's record up to date. Returns whether that has changed where it is placed.

    `is_applied` says that the result's transform has gone into its points, as by Apply or Set Origin.
    """
    record = member.record
    if not record.is_tracked and _would_play_differently(member, depsgraph):
        return False
    moves = _moves_of(member, is_applied, depsgraph)
    moved = [each for each in (moves.result, moves.source, moves.frame) if each is not None]
    if not all(np.isfinite(each.now).all() for each in moved):
        return False
    # A script's edit may arrive as part of a frame change.
    is_edit = editing or not any(may_be_animated(each.obj) for each in moved)
    is_changed = False
    if moves.result is not None:
        is_changed |= _correct_link(member, moves, is_edit, depsgraph)
        _store(record, "last_offset", moves.result.now)
    if member.owner is not None:
        is_changed |= _correct_anchor(member, moves, is_edit, depsgraph)
    _store(record, "last_world", moves.source.now)
    record.is_tracked = True
    return is_changed


def place_like(result: Object, model: Object) -> None:
    """Give a new result the transform of an older one of the same sources, and what is recorded of its moves."""
    result.parent, result.matrix_parent_inverse = model.parent, model.matrix_parent_inverse
    result.matrix_basis = model.matrix_basis
    for name in ("anchor", "anchor_rotation"):
        setattr(object_settings(result), name, getattr(object_settings(model), name))
    records = {member.source: member.record for member in placement.members_of(model)}
    for member in placement.members_of(result):
        for prop in (each for each in properties_of(MoveRecord) if each.is_runtime):
            setattr(member.record, prop.identifier, getattr(records[member.source], prop.identifier))


def may_have_new_carrier(rest_frame: Object) -> bool:
    """Whether an edit of a rest frame alone may call for `follow` on its members."""
    return object_settings(rest_frame).moves.was_driven or _is_driven(rest_frame)


def _is_driven(rest_frame: Object) -> bool:
    return bool(rest_frame.parent or rest_frame.constraints or rest_frame.animation_data)


def note_rest_frame(rest_frame: Object, depsgraph: Depsgraph) -> None:
    """Call it after `follow` for the members, which compare with the last note."""
    record = object_settings(rest_frame).moves
    matrix = world_matrix(rest_frame, depsgraph)
    if np.isfinite(matrix).all():
        _store(record, "last_world", matrix)
        record.is_tracked, record.was_driven = True, _is_driven(rest_frame)
