"""Files that a scene names but that are not there."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import bpy
from bpy.types import CacheFile, Image, Library, MovieClip, VectorFont, Volume

#: The kinds of datablock that name a file.
FileUser = Image | Library | VectorFont | Volume | CacheFile | MovieClip


def path_of(item: FileUser) -> Path:
    name = bpy.path.abspath(item.filepath, library=item.library)
    if isinstance(item, Image) and item.source == "TILED" and item.tiles:
        number = item.tiles[0].number
        tile = f"u{(number - 1001) % 10 + 1}_v{(number - 1001) // 10 + 1}"
        name = name.replace("<UDIM>", str(number)).replace("<UVTILE>", tile)
    return Path(name)


def is_missing(item: FileUser) -> bool:
    """Whether a datablock is in use, and its file is neither packed nor on the disk."""
    used = item.users > item.use_fake_user or isinstance(item, Library)
    generated = isinstance(item, Image) and item.source == "GENERATED"
    external = item.filepath not in ("", "<builtin>") and not getattr(item, "packed_file", None)
    return used and external and not generated and not path_of(item).is_file()


def reports() -> Iterator[str]:
    data = bpy.data
    kinds: dict[str, Iterable[FileUser]] = {
        "texture": data.images,
        "library": data.libraries,
        "font": data.fonts,
        "volume": data.volumes,
        "cache": data.cache_files,
        "movie": data.movieclips,
    }
    for kind, items in kinds.items():
        for item in filter(is_missing, items):
            yield f"the {kind} {item.filepath.removeprefix('//')} is missing"
