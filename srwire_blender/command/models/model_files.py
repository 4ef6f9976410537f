"""Importing a model with Blender's own importers."""

import locale
import os
import re
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import bpy
from bpy.types import Image, NodeTree
from mathutils import Vector

from ...blender import missing_files, nodes
from ...blender.narrowing import expect
from ...export.files import scratch_folder
from . import cleaning
from .framing import axis


def _declared_in_fbx(path: Path) -> str:
    raw = path.read_bytes()
    if text := re.search(rb'"UpAxis",.*,\s*([012])', raw):
        return "xyz"[int(text[1])]
    binary = re.search(rb"\x06\0\0\0UpAxisS.{0,40}?S\0\0\0\0I([\0-\2]\0\0\0)", raw, re.S)
    return "xyz"[struct.unpack("<i", binary[1])[0]] if binary else "y"


def _declared_in_usd(path: Path) -> str:
    bpy.utils.expose_bundled_modules()
    from pxr import Usd, UsdGeom  # type: ignore[import-not-found]

    stage = Usd.Stage.Open(str(path), Usd.Stage.LoadNone)
    return str(UsdGeom.GetStageUpAxis(stage)).lower()


class Importer(NamedTuple):
    operator: str
    clean: Callable[[cleaning.Copy], bytes | None] | None
    #: The file's axis that the importer turns to Blender's Z.
    up: str | Callable[[Path], str]
    options: dict[str, bool] = {}


_USD = Importer("wm.usd_import", cleaning.usd, _declared_in_usd, {"set_frame_range": False, "import_lights": False})
IMPORTERS = {
    ".obj": Importer("wm.obj_import", cleaning.obj, "y"),
    ".stl": Importer("wm.stl_import", cleaning.stl, "z"),
    ".ply": Importer("wm.ply_import", cleaning.ply, "z"),
    ".gltf": Importer("import_scene.gltf", cleaning.gltf, "y"),
    ".glb": Importer("import_scene.gltf", None, "y"),
    ".fbx": Importer("wm.fbx_import", cleaning.fbx, _declared_in_fbx),
    **dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), _USD),
    ".abc": Importer("wm.alembic_import", cleaning.alembic, "y", {"set_frame_range": False}),
    ".svg": Importer("import_curve.svg", cleaning.svg, "z"),
}


def _run(importer: Importer, path: Path) -> None:
    module, name = importer.operator.split(".")
    operator = getattr(getattr(bpy.ops, module), name)
    if operator(filepath=str(path), **importer.options) != {"FINISHED"}:
        raise ValueError("Blender's importer refused it")


def _cleaned(importer: Importer, copy: cleaning.Copy) -> Path:
    """The original if it needs no cleaning, so that what it names is found as usual."""
    path = copy.original
    content = importer.clean(copy) if importer.clean else None
    misnamed = path.suffix.lower() == ".usdz" != path.suffix  # Blender 4 knows such a package only in lower case.
    if content is None or (content == path.read_bytes() and not misnamed):
        return path
    cleaned = copy.folder / f"{path.stem}{path.suffix.lower()}"
    cleaned.write_bytes(content)
    return cleaned


def _drop_texture(image: Image) -> None:
    """Surfaces get their plain colour, instead of Blender's pink."""
    for material in bpy.data.materials:
        for node in [each for each in nodes.walk(nodes.tree_of(material)) if getattr(each, "image", None) == image]:
            expect(node.id_data, NodeTree).nodes.remove(node)
    bpy.data.images.remove(image)


def _find_textures(copy: cleaning.Copy) -> None:
    for image in [each for each in bpy.data.images if missing_files.is_missing(each)]:
        named = missing_files.path_of(image)
        if named.is_relative_to(copy.folder):
            named = named.relative_to(copy.folder)
        found = cleaning.beside(copy.original, str(named))
        if found.is_file():
            image.filepath = str(found)
        else:
            copy.warn(f"the texture {PureWindowsPath(image.filepath).name} is missing")
            _drop_texture(image)


def _stack_shapes() -> None:
    """In an SVG, later shapes cover earlier ones."""
    shapes = sorted(bpy.data.objects, key=lambda obj: obj.session_uid)
    bpy.context.evaluated_depsgraph_get()
    size = max((max(obj.dimensions[:]) for obj in shapes), default=0)
    for index, obj in enumerate(shapes):
        obj.location.z += size * min(1e-3, 0.02 / len(shapes)) * index


def _in_blender(wanted: str, turned_up: str) -> Vector:
    """Where one of the file's axes points after the import."""
    return axis(turned_up).rotation_difference(axis("z")) @ axis(wanted)


def _reason(report: str) -> str:
    """One line from what an importer has raised."""
    last = [line for line in report.splitlines() if line.strip() and not line.startswith("Location")][-1]
    if "Traceback" not in report:
        return last.removeprefix("Error: ").replace("see console for detail", "--verbose shows where")
    if library := re.search(r"OSError: .*(draco|meshopt)", last):
        return f"it is compressed, and this build of Blender lacks the {library[1].title()} library"
    return "it is damaged or cut short"


@contextmanager
def _paths_in_utf8() -> Iterator[None]:
    """On Windows, have C++ libraries read paths as UTF-8, which is how Blender passes them.

    Otherwise USD reads them in the system's code page, and finds no binary file whose path has an accent.
    """
    before = locale.setlocale(locale.LC_CTYPE)
    if os.name == "nt":
        with suppress(locale.Error):  # Early releases of Windows 10 lack it.
            locale.setlocale(locale.LC_CTYPE, ".UTF8")
    try:
        yield
    finally:
        locale.setlocale(locale.LC_CTYPE, before)


def import_model(path: Path, up: str | None, warn: Callable[[str], None]) -> Vector:
    """Import into the current scene. Returns the direction there that is up for the model."""
    suffix = path.suffix.lower()
    importer = IMPORTERS[suffix]
    try:
        with scratch_folder() as folder, _paths_in_utf8():
            copy = cleaning.Copy(path.absolute(), folder, warn)
            cleaned = _cleaned(importer, copy)
            _run(importer, cleaned)
            _find_textures(copy)
            if suffix == ".svg":
                _stack_shapes()
                up = up or "y"
            if up is None:
                return axis("z")
            return _in_blender(up, importer.up if isinstance(importer.up, str) else importer.up(cleaned))
    except (ValueError, RuntimeError) as error:
        raise ValueError(f"cannot read {path.name}: {_reason(str(error))}") from None
