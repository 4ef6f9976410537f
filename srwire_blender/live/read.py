"""The second step of an update: read the results whose inputs have changed."""

from ..properties.object_enums import RESULTS
from ..sources.reading import Reader
from .record import Update
from .upkeep import hiding


def read(update: Update) -> None:
    """Makes the cache's `readings` current, and fills in `reread`."""
    changes = update.cache.take_changes()
    reader = None
    readings = {}
    for uid, role in update.objects.roles.items():
        if role not in RESULTS:
            continue
        reading = update.cache.readings.get(uid)
        if reading is None or changes.touch(reading.inputs):
            result = update.objects.by_uid[uid]
            if not result.evaluated_get(update.depsgraph).is_evaluated:
                continue  # It is excluded or disabled here.
            reader = reader or Reader(update.depsgraph, hiding.geometry_objects_of(update.scene), changes)
            reading = reader.read(result, reading)
            update.reread.add(uid)
        readings[uid] = reading
    update.cache.readings = readings
