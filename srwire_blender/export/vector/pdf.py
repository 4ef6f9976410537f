"""A page as a PDF file, with a point for each pixel if that fits. Its text has a font of its own, and is searchable."""

import itertools
import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from ...core.arrays import Array
from ...figures.glyphs import character_starts, outlines_of, typeset
from .page import Ink, Line, Page, Panel, Path, Text, number

#: A font's units in a size of 1, and how many characters it can hold.
_UNITS, _CODES = 1000, 256
#: The shortest and longest side that a page may have, in points. TeX's own limit is 16,383.
_SHORTEST, _LONGEST = 3, 14_400
_TO_UNICODE = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /srwire def /CMapType 2 def
1 begincodespacerange <00> <FF> endcodespacerange
{}
endcmap CMapName currentdict /CMap defineresource pop end end"""


class _File:
    def __init__(self) -> None:
        self._objects: list[bytes] = []

    def reference(self, ahead: int) -> str:
        """To the object that is so many after the last."""
        return f"{len(self._objects) + ahead} 0 R"

    def add(self, body: str | bytes) -> str:
        reference = self.reference(1)
        self._objects.append(body.encode("ascii") if isinstance(body, str) else body)
        return reference

    def add_stream(self, text: str) -> str:
        data = zlib.compress(text.encode("ascii"), 9)
        return self.add(b"<< /Length %d /Filter /FlateDecode >>\nstream\n%b\nendstream" % (len(data), data))

    def finished(self, catalog: str, information: str) -> bytes:
        data = bytearray(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
        table = [f"xref\n0 {len(self._objects) + 1}\n0000000000 65535 f \n"]
        for index, body in enumerate(self._objects, 1):
            table.append(f"{len(data):010} 00000 n \n")
            data += b"%d 0 obj\n%b\nendobj\n" % (index, body)
        table.append(f"trailer\n<< /Size {len(self._objects) + 1} /Root {catalog} /Info {information} >>\n")
        return bytes(data) + "".join([*table, f"startxref\n{len(data)}\n%%EOF\n"]).encode("ascii")


def _numbers(values: Iterable[float]) -> str:
    return " ".join(map(number, values))


def _utf16(text: str) -> str:
    return text.encode("utf-16-be", "replace").hex()


def _color(ink: Ink) -> str:
    return " ".join(f"{each / 255:.3f}" for each in ink)


def _traced(line: Line) -> str:
    pieces = (f"{_numbers(each.ravel().tolist())} {'l' if len(each) == 1 else 'c'}" for each in line.pieces)
    return " ".join([f"{_numbers(line.start.tolist())} m", *pieces])


def _glyph(character: str) -> str:
    outlines: list[Array] = [np.rint(each * _UNITS) for each in outlines_of(character)]
    points = np.concatenate(outlines) if outlines else np.zeros((1, 2))
    start = _numbers([typeset(character).advance * _UNITS, 0, *points.min(axis=0), *points.max(axis=0)])
    traced = (_traced(Line(each[0], list(each[1:, None]))) + " h" for each in outlines)
    return "\n".join([f"{start} d1", *traced, "f" * bool(outlines)])


def _add_font(file: _File, characters: list[str]) -> str:
    names = [f"/c{code}" for code in range(len(characters))]
    glyphs = " ".join(f"{name} {file.add_stream(_glyph(each))}" for name, each in zip(names, characters, strict=True))
    meanings = (f"1 beginbfchar <{code:02x}> <{_utf16(each)}> endbfchar" for code, each in enumerate(characters))
    to_unicode = file.add_stream(_TO_UNICODE.format("\n".join(meanings)))
    widths = _numbers(typeset(each).advance * _UNITS for each in characters)
    return file.add(
        f"<< /Type /Font /Subtype /Type3 /FontBBox [-1000 -1000 3000 2000] /FontMatrix [.001 0 0 .001 0 0] "
        f"/CharProcs << {glyphs} >> /Encoding << /Differences [0 {' '.join(names)}] >> "
        f"/FirstChar 0 /LastChar {len(characters) - 1} /Widths [{widths}] /ToUnicode {to_unicode} >>"
    )


def _shown(text: Text, characters: list[str]) -> Iterator[str]:
    """The operators that show a text. A number after a code moves the next one back, as accents need."""
    steps = np.diff(character_starts(text.text))
    coded = (
        (*divmod(characters.index(each), _CODES), round((typeset(each).advance - step) * _UNITS))
        for each, step in zip(text.text, steps.tolist(), strict=True)
    )
    for font, run in itertools.groupby(coded, key=lambda each: each[0]):
        codes = "".join(f"{code:02x}> {back} <" if back else f"{code:02x}" for _, code, back in run)
        yield f"/F{font} {number(text.size)} Tf [<{codes}>] TJ"


def _drawn(mark: Path | Text, characters: list[str]) -> str:
    if isinstance(mark, Text):
        x, y = mark.place
        start = _numbers((x - mark.anchor * mark.length, y))
        return f"{_color(mark.ink)} rg BT 1 0 0 -1 {start} Tm {' '.join(_shown(mark, characters))} ET"
    if not mark.lines:
        return ""
    lines = "\n".join(map(_traced, mark.lines))
    if mark.width is None:
        return f"{_color(mark.ink)} rg {lines} f"
    return f"{_color(mark.ink)} RG {mark.width:.3f} w {lines} S"


def _panel(panel: Panel, characters: list[str]) -> Iterator[str]:
    left, top, right, bottom = panel.box
    box = _numbers((left, top, right - left, bottom - top))
    yield f"q 1 0 0 1 {_numbers((panel.place[0] - left, panel.place[1] - top))} cm {box} re W n"
    if panel.paper is not None:
        yield f"{_color(panel.paper)} rg {box} re f"
    for group in panel.groups:
        yield f"/Figure << /Title <feff{_utf16(group.name)}> >> BDC"
        yield from (_drawn(mark, characters) for mark in group.marks)
        yield "EMC"
    yield "Q"


def as_pdf(page: Page) -> bytes:
    marks = (mark for panel in page.panels for group in panel.groups for mark in group.marks)
    characters = sorted({each for mark in marks if isinstance(mark, Text) for each in mark.text})
    file = _File()
    fonts = [_add_font(file, characters[start : start + _CODES]) for start in range(0, len(characters), _CODES)]
    drawn = (line for panel in page.panels for line in _panel(panel, characters))
    scale = min(_LONGEST / max(page.size), 1)
    width, height = (max(scale * side, _SHORTEST) for side in page.size)
    contents = file.add_stream("\n".join([f"{scale:.7f} 0 0 {-scale:.7f} 0 {number(height)} cm 1 J 1 j", *drawn]))
    information = file.add(f"<< /Title <feff{_utf16(page.title)}> /Producer (srwire) >>")
    resources = f"<< /Font << {' '.join(f'/F{index} {font}' for index, font in enumerate(fonts))} >> >>"
    box = f"[0 0 {_numbers((width, height))}]"
    pages = file.add(f"<< /Type /Pages /Count 1 /Kids [{file.reference(2)}] >>")
    file.add(f"<< /Type /Page /Parent {pages} /MediaBox {box} /Resources {resources} /Contents {contents} >>")
    return file.finished(file.add(f"<< /Type /Catalog /Pages {pages} >>"), information)
