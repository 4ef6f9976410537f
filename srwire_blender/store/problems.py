"""A problem is a message that also knows its remedy. `tools/assists/remedies.py` applies those."""

from typing import Literal, NamedTuple, Self

from bpy.types import ID

Action = Literal[
    "SET",
    "RESET",
    "UNKEY",
    "SELECT",
    "SHOW_SOURCE",
    "RELEASE",
    "REMOVE",
    "ADD_CAMERA",
    "ADD_REST_FRAME",
    "LIMIT_SPEED",
    "RECORD",
    "RECORD_SHAPE",
    "CHECK_RECORDINGS",
    "CLEAR_SHAPE",
    "OVERRIDE",
    "OBSERVE_FROM_CAMERA",
    "FOLLOW_BACKGROUND",
    "SPARE_FIGURES",
    "SEPARATE_STRIP",
    "FORGET_SELECTION",
    "RETRY",
    "UPDATE_ADDON",
]
#: What a remedy acts on: the problem's owner, the scene, or a datablock by its `session_uid`.
Target = Literal["OWNER", "SCENE"] | int
Setting = bool | float | str | tuple[float, ...] | None


class Remedy(NamedTuple):
    """Plain data, since problems are kept between updates."""

    #: The words on its button.
    label: str
    action: Action
    #: A property's path from the target, or several that are separated by semicolons.
    path: str = ""
    value: Setting = None
    target: Target = "OWNER"


def setting(label: str, path: str, value: Setting, target: Target = "OWNER") -> Remedy:
    return Remedy(label, "SET", path, value, target)


def scene_setting(label: str, path: str, value: Setting) -> Remedy:
    return setting(label, path, value, "SCENE")


#: For what only the artist can mend.
SELECT = Remedy("Select It", "SELECT")
SHOW_SOURCE = Remedy("Edit Its Source", "SHOW_SOURCE")
OVERRIDE = Remedy("Make a Library Override", "OVERRIDE")
FIXED_DETAIL = setting("Use a Fixed Number", "srwire.automatic", False)
AUTOMATIC_DETAIL = setting("Switch On Auto Detail", "srwire.automatic", True)
NO_RAY_TRACING = scene_setting("Switch Off the Ray-Traced View", "srwire.ray_traced", False)
SLOW_DOWN = Remedy("Slow Down to 0.99c", "LIMIT_SPEED")
UPDATE_ADDON = Remedy("Open Add-on Preferences", "UPDATE_ADDON")


class Problem(str):
    """It can be the argument of a ValueError, and keeps its remedy that way too."""

    remedy: Remedy
    #: The `session_uid` of the object or scene that the message starts with, once it does.
    owner: int | None

    def __new__(cls, text: str, remedy: Remedy = SELECT, owner: int | None = None) -> Self:
        problem = super().__new__(cls, text)
        problem.remedy = remedy
        problem.owner = owner
        return problem


def problem_of(cause: str | Exception, otherwise: Remedy = SELECT) -> Problem:
    """`otherwise` is the remedy for a cause that brings none."""
    message = cause.args[0] if isinstance(cause, Exception) and cause.args else cause
    return message if isinstance(message, Problem) else Problem(str(cause), otherwise)


def about(owner: ID, cause: str | Exception, otherwise: Remedy = SELECT) -> Problem:
    problem = problem_of(cause, otherwise)
    return Problem(f"{owner.name}: {problem}", problem.remedy, owner.session_uid)


def fault(text: str, remedy: Remedy) -> ValueError:
    return ValueError(Problem(text, remedy))
