"""Files that a scene names but that are not there."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy

_KINDS = {
    "images": "texture",
    "libraries": "library",
    "fonts": "font",
    "volumes": "volume",
    "cache_files": "cache",
    "movieclips": "movie",
}


def path_of(item: Any) -> Path:
    name = bpy.path.abspath(item.filepath, library=item.library)
    if getattr(item, "source", "") == "TILED" and item.tiles:
        number = item.tiles[0].number
        tile = f"u{(number - 1001) % 10 + 1}_v{(number - 1001) // 10 + 1}"
        name = name.replace("<UDIM>", str(number)).replace("<UVTILE>", tile)
    return Path(name)


def lost(items: Any) -> list[Any]:
    """Those datablocks in use whose file is neither packed nor on the disk."""
    used = (each for each in items if each.users > each.use_fake_user or isinstance(each, bpy.types.Library))
    external = (
        each for each in used if each.filepath not in ("", "<builtin>") and not getattr(each, "packed_file", None)
    )
    return [each for each in external if getattr(each, "source", "") != "GENERATED" and not path_of(each).is_file()]


def reports() -> Iterator[str]:
    for collection, kind in _KINDS.items():
        for item in lost(getattr(bpy.data, collection)):
            yield f"the {kind} {item.filepath.removeprefix('//')} is missing"
