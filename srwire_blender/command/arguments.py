"""Parsing the command line. This needs no Blender, so a slip is reported at once."""

import argparse
import math
import re
import tomllib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn, TypeVar

from ..core import gamma

_MAY_BE_NEGATIVE = ("--beta", "--time", "--frames", "--up", "--times")
_PANELS = tuple(range(1, 27))


class UsageError(ValueError):
    pass


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(message)


_Number = TypeVar("_Number", int, float)


def _numbers(
    text: str, separator: str, kind: Callable[[str], _Number], counts: tuple[int, ...], example: str
) -> tuple[_Number, ...]:
    try:
        values = tuple(kind(part) for part in re.split(separator, text.lower().replace("−", "-")))
    except ValueError:
        values = ()
    if len(values) not in counts or not all(map(math.isfinite, values)):
        raise argparse.ArgumentTypeError(f"expected something like {example}, not {text!r}")
    return values


def _speed(text: str) -> float:
    number = text.strip().removesuffix("c").rstrip()
    return float(number[:-1]) / 100 if number.endswith("%") else float(number)


def _beta(text: str) -> tuple[float, ...]:
    values = _numbers(text, ",", _speed, (1, 3), "0.9, 0.9c, 90% or 0.9,0,0")
    try:
        gamma((*values, 0, 0)[:3])
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return values


def _frames(text: str) -> range:
    values = _numbers(text, r":|\.\.|–|(?<=\d) *-", int, (1, 2), "1:100, 1-100 or 1..100")
    if not 0 <= values[0] <= values[-1] <= 1_000_000:
        raise argparse.ArgumentTypeError(f"{text} does not run forwards within frames 0 to 1,000,000")
    return range(values[0], values[-1] + 1)


def _size(text: str) -> tuple[int, ...]:
    values = _numbers(text.replace("×", "x"), "x", int, (2,), "1920x1080")
    if not all(4 <= each <= 16384 for each in values):
        raise argparse.ArgumentTypeError("width and height must be from 4 to 16384")
    return values


def _samples(text: str) -> int:
    (value,) = _numbers(text, ",", int, (1,), "64")
    if not 1 <= value <= 1 << 24:
        raise argparse.ArgumentTypeError("it must be from 1 to 16,777,216")
    return value


def _time(text: str) -> float:
    (value,) = _numbers(text, ",", float, (1,), "2.5")
    return value


def _speeds(text: str) -> tuple[float, ...]:
    values = _numbers(text, ",", _speed, _PANELS, "0,0.5,0.9")
    if not all(0 <= each < 1 for each in values):
        raise argparse.ArgumentTypeError("each must be at least 0 and below 1")
    return values


def _times(text: str) -> tuple[float, ...]:
    return _numbers(text, ",", float, _PANELS, "-2,0,2")


def _axis(text: str) -> str:
    return text.lower().removeprefix("+")


def _version() -> str:
    manifest = Path(__file__).parents[1] / "blender_manifest.toml"
    return str(tomllib.loads(manifest.read_text("utf-8"))["version"])


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="srwire", description="What a camera sees near the speed of light.")
    parser.add_argument("--version", action="version", version=f"srwire {_version()}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("examples", help="list the example scenes")
    render = commands.add_parser("render", help="render an example, a .blend or a model")
    render.add_argument(
        "input", help="an example's name, a .blend, or an OBJ, STL, PLY, glTF, FBX, USD, Alembic or SVG file"
    )
    render.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        help="a .png, .jpg, .webp, .exr, .svg, .pdf, .mp4, .gif or .blend file",
    )
    render.add_argument(
        "--beta", type=_beta, metavar="X,Y,Z", help="the velocity, or a speed such as 0.9, 0.9c or 90%%"
    )
    render.add_argument(
        "--time", type=_time, metavar="T", help="the observation time; for an animation, that of frame 0"
    )
    render.add_argument("--style", choices=("wire", "solid"), type=str.lower, help="show edges or surfaces")
    render.add_argument("--edges", choices=("all", "feature", "outline"), type=str.lower, help="what wires draw")
    render.add_argument("--hidden", choices=("show", "dash", "hide"), type=str.lower, help="lines behind a surface")
    render.add_argument(
        "--up", choices=("x", "y", "z", "-x", "-y", "-z"), type=_axis, help="the axis of a model's file that points up"
    )
    render.add_argument("--crop", action="store_true", help="end an .svg or .pdf where the figure does")
    strip = render.add_mutually_exclusive_group()
    strip.add_argument("--speeds", type=_speeds, metavar="A,B,C", help="a strip, with a panel for each speed")
    strip.add_argument("--times", type=_times, metavar="A,B,C", help="a strip, with a panel for each time")
    render.add_argument("--size", type=_size, metavar="WxH", help="the picture's size in pixels")
    render.add_argument("--samples", type=_samples, metavar="N", help="samples for each pixel")
    render.add_argument("--force", action="store_true", help="render frames again that an earlier run has finished")
    bake = commands.add_parser("bake", help="write a copy of a .blend that needs no add-on")
    bake.add_argument("input", help="a .blend, or an example's name")
    bake.add_argument("-o", "--output", type=Path, required=True, help="the .blend to write")
    for each in (render, bake):
        each.add_argument("--frames", type=_frames, metavar="A:B", help="the first and last frame; also A-B or A..B")
        each.add_argument("--run-scripts", action="store_true", help="let scripts and Python drivers in the .blend run")
        each.add_argument("--verbose", action="store_true", help="show Blender's own output")
    return parser


def _check_drawing(options: argparse.Namespace) -> None:
    suffix = options.output.suffix.lower()
    if options.crop and suffix not in (".svg", ".pdf"):
        raise UsageError("--crop needs an .svg or .pdf")
    if (options.speeds or options.times) and (options.frames or suffix not in (".svg", ".pdf", ".png")):
        raise UsageError("a strip is one .svg, .pdf or .png")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    joined: list[str] = []
    for word in argv:  # argparse would take -0.9,0,0 for an option.
        if joined and joined[-1] in _MAY_BE_NEGATIVE:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    options = _parser().parse_args(joined)
    if options.command == "render":
        _check_drawing(options)
    return options
