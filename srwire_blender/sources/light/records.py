"""Lamps and unconverted scenery as plain data. Datablocks are known by `session_uid`."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ...core.arrays import Array
from ...core.light.casters import Piece
from ...core.motion.solver import Triple

LampKind = Literal["POINT", "SUN", "SPOT", "AREA"]


@dataclass(frozen=True, eq=False)
class Keys:
    """A lamp's colour × power (n, 3), at even steps from one frame to another."""

    first: float
    last: float
    values: Array


class Lamp(NamedTuple):
    uid: int
    kind: LampKind
    motion_owner: int | None
    #: From its own coordinates to rest points, or without a motion owner to the world, (4, 4).
    matrix: Array
    color: Triple
    #: Blender's own number, and the factor that makes it the watts of a point, or a sun's irradiance.
    energy: float
    scale: float
    #: A sun's is an angle. An area's is that of a disc as large.
    radius: float
    is_soft: bool
    #: A spot's angle and blend, or an area's spread.
    beam: tuple[float, float]
    casts_shadows: bool
    #: False for one that only its keys hide just now.
    is_on: bool
    keys: Keys | None
    #: Those inputs of its Emission node that the keys hold.
    keyed_sockets: tuple[int, ...]
    #: Why its light cannot be delayed, and whether its nodes make a pattern.
    undelayed: str
    has_pattern: bool


class Surfaces(NamedTuple):
    """What a material does with light."""

    casts_shadows: bool = True
    is_mirror: bool = False
    has_volume: bool = False
    displaces: bool = False


@dataclass(frozen=True, eq=False)
class Body:
    """One object's part in the light of its frame."""

    #: Around all of it (2, 3), and around each of its volumes.
    box: Array
    volumes: tuple[Array, ...]
    casting: tuple[Piece, ...]
    mirrors: tuple[Piece, ...]
    displaces: bool = False
