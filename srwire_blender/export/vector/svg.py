"""A page as an SVG file."""

import re
from collections import Counter
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from .page import Group, Ink, Line, Page, Panel, Path, Text, number

#: An SVG font size that matches a size of 1 in Blender's font.
_FONT = 0.84
_STYLE = {
    "font-family": "Helvetica, Arial, Liberation Sans, DejaVu Sans, sans-serif",
    "fill": "none",
    "stroke-linecap": "round",
    "stroke-linejoin": "round",
    "xml:space": "preserve",
}
_NAMESPACES = {"xmlns": "http://www.w3.org/2000/svg", "xmlns:inkscape": "http://www.inkscape.org/namespaces/inkscape"}


def _text(value: str) -> str:
    """ElementTree escapes markup, but XML has no way to hold control characters."""
    return re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", value)


def _hex(ink: Ink) -> str:
    return "#" + bytes(ink).hex()


def _data(line: Line) -> str:
    steps = [("M", line.start), *(("L" if len(piece) == 1 else "C", piece) for piece in line.pieces)]
    return "".join(
        letter + " ".join(number(round(each, 1)) for each in points.ravel().tolist()) for letter, points in steps
    )


def _add_mark(parent: Element, mark: Path | Text) -> None:
    if isinstance(mark, Text):
        style = {
            "font-size": number(_FONT * mark.size),
            "text-anchor": ("start", "middle", "end")[round(2 * mark.anchor)],
        }
        x, y = map(number, mark.place)
        SubElement(parent, "text", style, x=x, y=y, fill=_hex(mark.ink)).text = _text(mark.text)
    elif mark.width is None:
        SubElement(parent, "path", fill=_hex(mark.ink), d="Z".join(map(_data, mark.lines)) + "Z")
    elif mark.lines:
        style = {"stroke": _hex(mark.ink), "stroke-width": f"{mark.width:.3g}"}
        SubElement(parent, "path", style, d="".join(map(_data, mark.lines)))


def _named(parent: Element, name: str, taken: Counter[str]) -> Element:
    """Inkscape shows a group's label, and other programs its id."""
    word = re.sub(r"^(?![A-Za-z])|[^\w.]+", "_", name, flags=re.ASCII)
    taken[word] += 1
    unique = word if taken[word] == 1 else f"{word}-{taken[word]}"
    return SubElement(parent, "g", {"id": unique, "inkscape:label": _text(name)})


def _add_group(parent: Element, group: Group, taken: Counter[str]) -> None:
    element = _named(parent, group.name, taken)
    for mark in group.marks:
        _add_mark(element, mark)


def _add_panel(root: Element, panel: Panel, page: Page, taken: Counter[str]) -> None:
    """An inner `svg` element cuts off what lies outside it."""
    left, top, right, bottom = panel.box
    size = {"width": number(right - left), "height": number(bottom - top)}
    view = " ".join(map(number, (left, top, right - left, bottom - top)))
    parent = _named(root, panel.name, taken) if panel.name else root
    if (right - left, bottom - top) == page.size and len(page.panels) == 1:
        root.set("viewBox", view)
    else:
        parent = SubElement(parent, "svg", size, x=number(panel.place[0]), y=number(panel.place[1]), viewBox=view)
    if panel.paper is not None:
        SubElement(parent, "rect", size, x=number(left), y=number(top), fill=_hex(panel.paper))
    for group in panel.groups:
        _add_group(parent, group, taken)


def as_svg(page: Page) -> bytes:
    width, height = map(number, page.size)
    root = Element("svg", _NAMESPACES | _STYLE, width=width, height=height, viewBox=f"0 0 {width} {height}")
    SubElement(root, "title").text = _text(page.title)
    taken: Counter[str] = Counter()
    for panel in page.panels:
        _add_panel(root, panel, page, taken)
    ElementTree.indent(root, "")
    document: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return document
