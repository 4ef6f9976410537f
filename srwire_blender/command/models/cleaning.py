"""Model files as editors and scanners save them, put into the form that Blender's importers read.

A cleaner returns the bytes for a copy in another folder, if one is needed, or raises ValueError with what is wrong.
"""

import codecs
import json
import re
import struct
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PLY_SIZES = {b"char": 1, b"int8": 1, b"short": 2, b"int16": 2, b"double": 8, b"float64": 8}


class Copy(NamedTuple):
    original: Path
    #: Where the copy and its companions go.
    folder: Path
    warn: Callable[[str], None]


def _encoding(raw: bytes) -> str:
    if marked := next((name for mark, name in _MARKS if raw.startswith(mark)), None):
        return marked
    zeros = [byte == 0 for byte in raw[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    if zeros == [True, False, True, False]:
        return "utf-16-be"
    try:
        raw.decode()
    except UnicodeDecodeError:
        return "cp1252"  # A wrong guess can only spoil names.
    return "utf-8"


def _plain_text(raw: bytes) -> bytes:
    """UTF-8 with plain line ends. Blender's importers silently lose a first line behind a byte-order mark."""
    text = raw.decode(_encoding(raw), "replace").replace("\ufeff", "").rstrip("\0\x1a").encode()
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _plain_numbers(raw: bytes) -> bytes:
    """Plain text, without a word processor's spaces and minus signs."""
    return _plain_text(raw).replace("\u00a0".encode(), b" ").replace("−".encode(), b"-")


def _plain_lines(raw: bytes) -> bytes:
    """Lines that are not empty, with one space between words."""
    text = _plain_numbers(raw)
    return b"".join(b" ".join(words) + b"\n" for words in map(bytes.split, text.split(b"\n")) if words)


def beside(path: Path, name: str) -> Path:
    """A file that `path` names. Windows writes backslashes, ignores case, and may give a folder of its own."""
    written = Path(name.strip('" \t').replace("\\", "/"))
    for wanted in (path.parent / written, path.parent / written.name, path.parent / "textures" / written.name):
        if wanted.is_file():
            return wanted
        for other in wanted.parent.iterdir() if wanted.parent.is_dir() else ():
            if other.name.lower() == wanted.name.lower():
                return other
    return path.parent / written


def _refuse_commas(text: bytes, keyword: bytes) -> None:
    if re.search(rb"(?m)^[ \t]*" + keyword + rb"[ \t][^#\n]*\d,\d", text):
        raise ValueError("its vertices have commas; they need decimal points and spaces")


def _clean_mtl(path: Path) -> bytes:
    def absolute(match: re.Match[bytes]) -> bytes:
        return match[1] + bytes(beside(path, match[2].decode()))

    statement = rb"(?m)^([ \t]*(?:map_\w+|bump|refl)[ \t]+(?:-\w+(?:[ \t]+(?:on|off|sphere|[-\d.]+))+[ \t]+)*)(.+)$"
    return re.sub(statement, absolute, _plain_text(path.read_bytes()))


def _is_whole_statement(words: list[bytes]) -> bool:
    """For one line of an OBJ file."""
    if not words:
        return True
    least = {b"v": 4, b"vn": 4, b"vt": 2, b"f": 4, b"l": 3}.get(words[0], 0)
    indices_per_corner = {len(word.rstrip(b"/").split(b"/")) for word in words[1:]}
    uneven_face = words[0] == b"f" and len(indices_per_corner) > 1
    return len(words) >= least and not uneven_face


def obj(copy: Copy) -> bytes:
    text = _plain_numbers(copy.original.read_bytes())
    last_line = text.rstrip().rpartition(b"\n")[2]
    if not _is_whole_statement(last_line.partition(b"#")[0].split()):
        raise ValueError("it ends in the middle of a line, so it is cut short")
    _refuse_commas(text, b"v")

    def copied(match: re.Match[bytes]) -> bytes:
        names = match[1].decode().strip()
        is_one_name = beside(copy.original, names).is_file()
        lines: list[str] = []
        for name in [names] if is_one_name else re.split(r"(?i)(?<=\.mtl) +", names):
            library = beside(copy.original, name)
            target = copy.folder / f"{match.start()}-{len(lines)}.mtl"
            if library.is_file():
                target.write_bytes(_clean_mtl(library))
                lines.append(f"mtllib {target.name}")
            else:
                copy.warn(f"the material file {name} is missing")
        return "\n".join(lines).encode()

    return re.sub(rb"(?m)^[ \t]*mtllib[ \t]+(.+)$", copied, text)


def stl(copy: Copy) -> bytes:
    raw = copy.original.read_bytes()
    expected = 84 + 50 * struct.unpack_from("<I", raw, 80)[0] if len(raw) >= 84 else 84
    text = b"" if len(raw) == expected else _plain_lines(raw).lower()
    if text.startswith(b"solid") and re.search(rb"end ?solid", text[-1000:]):
        _refuse_commas(text, b"vertex")
        return text
    if len(raw) < expected:
        raise ValueError("it is cut short")
    return raw[:expected]


def _least_size(properties: bytes) -> int:
    """The bytes of one binary element. A face has three corners at least."""
    size = 0
    for count_kind, kind in re.findall(rb"property (?:list u?(\w+) )?u?(\w+)", properties):
        one = _PLY_SIZES.get(kind, 4)
        size += _PLY_SIZES.get(count_kind, 4) + 3 * one if count_kind else one
    return size


def ply(copy: Copy) -> bytes:
    raw = copy.original.read_bytes()
    binary = re.search(rb"format\s+binary", raw[:1000]) and re.search(rb"end_header[ \t]*(\r?\n|\r)", raw)
    if binary:
        header = _plain_lines(raw[: binary.start()])
        body = raw[binary.end() :]
    else:
        header, _, body = _plain_lines(raw).partition(b"end_header\n")
        _refuse_commas(b" " + body[:10_000].replace(b"\n", b" "), b"")
    header = re.sub(rb"(?m)^(comment|obj_info)\b.*\n", b"", header).replace(b"PLY\n", b"ply\n")
    if b" red\n" not in header:
        header = re.sub(rb" diffuse_(red|green|blue)\n", rb" \1\n", header)  # As some scanners call them.
    elements = re.findall(rb"element \S+ (\d+)\n((?:property.*\n)*)", header)
    needed = sum(int(count) * (_least_size(properties) if binary else 1) for count, properties in elements)
    if not body or (len(body) if binary else body.count(b"\n")) < needed:
        raise ValueError("it is cut short")
    return header + b"end_header\n" + body


def gltf(copy: Copy) -> bytes:
    raw = copy.original.read_bytes()
    if raw.startswith(b"glTF"):  # The binary form, under the other's suffix.
        return raw
    try:
        document = json.loads(_plain_text(raw))
    except ValueError as error:
        raise ValueError(f"it is damaged or cut short ({error})") from None
    if not isinstance(document, dict) or isinstance(document.get("buffers"), dict):
        raise ValueError("it is not glTF 2, the only version that Blender reads")
    for kind in ("buffers", "images"):
        for entry in document.get(kind, ()):
            if isinstance(entry, dict) and not str(entry.get("uri", "data:")).startswith("data:"):
                file = beside(copy.original, unquote(entry["uri"]))
                if kind == "buffers" and not file.is_file():
                    raise ValueError(f"its geometry is in {entry['uri']}, which is missing")
                entry["uri"] = quote(file.as_posix())
    return json.dumps(document).encode()


def fbx(copy: Copy) -> bytes:
    raw = copy.original.read_bytes()
    if raw.startswith(b"Kaydara FBX Binary"):
        return raw
    text = _plain_text(raw).lstrip()
    if text.count(b"{") > text.count(b"}"):
        raise ValueError("it is cut short")
    return text


def usd(copy: Copy) -> bytes:
    raw = copy.original.read_bytes()
    if raw.startswith((b"PXR-USDC", b"PK")) or (text := _plain_text(raw).lstrip()) == raw:
        return raw
    return re.sub(rb"@([^@\n]+)@", lambda match: b"@%s@" % bytes(beside(copy.original, match[1].decode())), text)


def alembic(copy: Copy) -> None:
    """Blender aborts on a file that lacks its root group, which is written last."""
    with copy.original.open("rb") as file:
        header = file.read(16)
        size = copy.original.stat().st_size
        if not header.startswith(b"Ogawa") or len(header) < 16:
            raise ValueError("it is not Alembic in the Ogawa format, which is the only one that Blender reads")
        root = int.from_bytes(header[8:], "little")
        file.seek(min(root, size))
        if header[5] != 0xFF or root + 8 + 8 * int.from_bytes(file.read(8), "little") > size:
            raise ValueError("it is cut short")


def svg(copy: Copy) -> bytes:
    text = re.sub(rb"^<\?xml.*?\?>", b"", _plain_text(copy.original.read_bytes()).lstrip(), flags=re.S)
    for tag, what in ((b"text", "text; convert it to paths"), (b"image", "pictures")):
        if re.search(rb"<(svg:)?%s\b" % tag, text):
            copy.warn(f"{copy.original.name}: Blender leaves out its {what}")
    return text
