"""Whether recordings still match their animation. `tools/recording/checking.py` finds that out, and updates read it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypedDict

from bpy.types import Object, Scene

from .problems import Problem, Remedy

Kind = Literal["MOTION", "SHAPE"]
#: SHORT: it differs on frames that the timeline has gained. UNCHECKED: something behind it was edited, and the timeline
#: could not be played to see whether that matters. EDITING: it was changed in Edit Mode, which has not ended.
State = Literal["FRESH", "STALE", "SHORT", "UNCHECKED", "EDITING"]


class StoredCheck(TypedDict):
    """Saved with a recording, so that an unedited file needs no replay."""

    #: The digest of its inputs when it last matched what Blender evaluates. Empty in a file from before digests.
    key: str
    #: The labels of the settings that frame handlers write, one on each line. They are left out of the key.
    handler_writes: str
    #: Whether it reached the timeline's first frame, the first key, the timeline's last frame and the last key.
    reaches: Sequence[int]


class Verdict(NamedTuple):
    state: State
    #: The recording and the digest of its inputs that this is about.
    stamp: str
    key: str
    #: The datablocks whose edit calls for another look, by `session_uid`. None stands for all.
    inputs: frozenset[int] | None
    #: Whether the timeline has been played for it since the file was opened.
    is_played: bool
    #: The keys that it has matched under since then, so that an undo needs no replay.
    matched: frozenset[str]


_verdicts: dict[tuple[int, int, Kind], Verdict] = {}


def get(scene: Scene, obj: Object, kind: Kind, stamp: str) -> Verdict | None:
    """None until the recording with this stamp has been checked."""
    verdict = _verdicts.get((scene.session_uid, obj.session_uid, kind))
    return verdict if verdict is not None and verdict.stamp == stamp else None


def state_of(scene: Scene, obj: Object, kind: Kind, stamp: str) -> State:
    verdict = get(scene, obj, kind, stamp)
    return verdict.state if verdict else "FRESH"


def put(scene: Scene, obj: Object, kind: Kind, verdict: Verdict) -> None:
    _verdicts[scene.session_uid, obj.session_uid, kind] = verdict


def exist() -> bool:
    return bool(_verdicts)


def forget() -> None:
    _verdicts.clear()


def problem(state: State, subject: str, frames: tuple[int, int], stale: Problem) -> Problem:
    """The warning for any state but FRESH. `subject` names the recording, and `stale` is the warning for STALE."""
    check = Remedy("Check Now", "CHECK_RECORDINGS", target="SCENE")
    if state == "SHORT":
        text = (
            f"{subject} covers frames {frames[0]} to {frames[1]}, and the timeline has changed since; record it again"
        )
        return Problem(text, stale.remedy)
    if state == "UNCHECKED":
        return Problem(f"{subject} may be out of date; finding out means playing the timeline", check)
    if state == "EDITING":
        return Problem(f"{subject} may be out of date; leave Edit Mode to find out", check)
    return stale
