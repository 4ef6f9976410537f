"""One update of one scene, in four steps."""

from ..properties.common import FORMAT_VERSION
from ..properties.scene import scene_settings
from ..store.problems import UPDATE_ADDON, about
from .read import read
from .reconcile import reconcile
from .record import Update
from .situate import situate
from .write import write


def run(update: Update) -> list[str]:
    """Bring the scene up to date, and return its problems."""
    if scene_settings(update.scene).format_version > FORMAT_VERSION:
        return [
            about(
                update.scene, "it was saved by a newer srwire, so nothing is updated; update the add-on", UPDATE_ADDON
            )
        ]

    # Find srwire's objects, and put the file in order.
    in_use = reconcile(update)
    if not in_use:
        return []

    # Turn each result whose sources have changed into a rest shape.
    read(update)

    # Work out the observer, the camera and every motion.
    situation = situate(update)

    # Move the points, and write all that is out of date.
    write(update, situation)

    return situation.problems
