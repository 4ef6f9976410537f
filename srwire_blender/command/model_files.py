"""Importing model files as people really save them."""

import codecs
import re
import struct
import tempfile
from pathlib import Path
from typing import Any

import bpy

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PLY_SIZES = {b"char": 1, b"int8": 1, b"short": 2, b"int16": 2, b"double": 8, b"float64": 8}


def _plain_text(raw: bytes) -> bytes:
    """UTF-8 with plain line ends. Blender's importers silently lose a first line behind a byte-order mark."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    text = raw.decode(encoding, "replace").encode() if encoding else raw
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _beside(path: Path, name: bytes) -> Path:
    """A file that `path` names. Windows writes backslashes and ignores case."""
    wanted = path.parent / name.strip(b'" \t').decode("utf-8", "surrogateescape").replace("\\", "/")
    others = wanted.parent.iterdir() if wanted.parent.is_dir() and not wanted.exists() else ()
    return next((each for each in others if each.name.lower() == wanted.name.lower()), wanted)


def _clean_mtl(path: Path) -> bytes:
    def absolute(match: re.Match[bytes]) -> bytes:
        return match[1] + bytes(_beside(path, match[2]))

    statement = rb"(?m)^([ \t]*(?:map_\w+|bump|refl)[ \t]+(?:-\w+(?:[ \t]+(?:on|off|sphere|[-\d.]+))+[ \t]+)*)(.+)$"
    return re.sub(statement, absolute, _plain_text(path.read_bytes()))


def _clean_obj(path: Path, folder: Path) -> bytes:
    text = _plain_text(path.read_bytes())
    last = text.rstrip().rpartition(b"\n")[2].partition(b"#")[0].split()
    needed = {b"v": 4, b"vn": 4, b"vt": 2, b"f": 4, b"l": 3}.get(last[0], 0) if last else 0
    if len(last) < needed or (
        needed and last[0] == b"f" and len({len(word.rstrip(b"/").split(b"/")) for word in last[1:]}) > 1
    ):
        raise ValueError("it ends in the middle of a line, so it is cut short")
    if re.search(rb"(?m)^[ \t]*v[ \t][^#\n]*\d,\d", text):
        raise ValueError("its vertices have commas; OBJ needs decimal points and spaces")

    def copied(match: re.Match[bytes]) -> bytes:
        library, name = _beside(path, match[1]), f"{match.start()}.mtl"
        if not library.is_file():
            return b""
        (folder / name).write_bytes(_clean_mtl(library))
        return b"mtllib " + name.encode()

    return re.sub(rb"(?m)^[ \t]*mtllib[ \t]+(.+)$", copied, text)


def _clean_stl(path: Path, _folder: Path) -> bytes:
    raw = path.read_bytes()
    expected = 84 + 50 * struct.unpack_from("<I", raw, 80)[0] if len(raw) >= 84 else 84
    text = b"" if len(raw) == expected else _plain_text(raw)
    if text.lstrip().lower().startswith(b"solid") and b"endsolid" in text[-1000:].lower():
        return text
    if len(raw) < expected:
        raise ValueError("it is cut short")
    return raw[:expected]


def _clean_ply(path: Path, _folder: Path) -> bytes:
    raw = path.read_bytes()
    text = _plain_text(raw)
    header, end, body = text.partition(b"end_header")
    elements = re.findall(rb"element\s+\S+\s+(\d+)((?:\s+(?:property|comment)[^\n]*)*)", header)
    if b"format ascii" in header:
        whole = len(body.strip().split(b"\n")) >= sum(int(count) for count, _ in elements)
    else:

        def least(properties: bytes) -> int:  # A face has three corners at least.
            kinds = re.findall(rb"property\s+(?:list\s+u?(\w+)\s+)?u?(\w+)", properties)
            return sum(
                _PLY_SIZES.get(count, 4) + 3 * _PLY_SIZES.get(kind, 4) if count else _PLY_SIZES.get(kind, 4)
                for count, kind in kinds
            )

        whole, text = (
            len(raw) - len(header) >= sum(int(count) * least(properties) for count, properties in elements),
            raw,
        )
    if not (end and whole):
        raise ValueError("it is cut short")
    return text


#: By suffix: the importer, and what checks and cleans the file first.
IMPORTERS: dict[str, tuple[str, Any]] = {
    ".obj": ("wm.obj_import", _clean_obj),
    ".stl": ("wm.stl_import", _clean_stl),
    ".ply": ("wm.ply_import", _clean_ply),
    ".gltf": ("import_scene.gltf", None),
    ".glb": ("import_scene.gltf", None),
    ".fbx": ("import_scene.fbx", None),
}


def import_model(path: Path) -> None:
    """Import into the current scene with Blender's own importer."""
    name, clean = IMPORTERS[path.suffix.lower()]
    module, operator = name.split(".")
    try:
        with tempfile.TemporaryDirectory() as folder:
            chosen = path.absolute()
            if clean:
                chosen = Path(folder, path.stem + path.suffix.lower())
                chosen.write_bytes(clean(path.absolute(), Path(folder)))
            if getattr(getattr(bpy.ops, module), operator)(filepath=str(chosen)) != {"FINISHED"}:
                raise ValueError("Blender's importer refused it")
    except (ValueError, RuntimeError) as error:
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Location")]
        reason = "it is damaged or cut short" if "Traceback" in str(error) else lines[-1].removeprefix("Error: ")
        raise ValueError(f"cannot read {path.name}: {reason}") from None
