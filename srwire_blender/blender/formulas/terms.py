"""Formulas as plain data. Each term stands for one shader node."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from bpy.types import ID

from ...core.arrays import Array

#: A socket, by its name or by its place among the enabled ones.
Key = str | int
Constant = float | tuple[float, ...]


@dataclass(eq=False)
class Term:
    kind: str
    inputs: "dict[Key, Output | Constant]"
    options: Mapping[str, str | bool | ID] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Output:
    """One of a term's sockets. This class itself serves for shaders."""

    term: Term
    key: Key = 0


class Scalar(Output):
    def __add__(self, other: "Number") -> "Scalar":
        return calculate("ADD", self, other)

    def __sub__(self, other: "Number") -> "Scalar":
        return calculate("SUBTRACT", self, other)

    def __rsub__(self, other: float) -> "Scalar":
        return calculate("SUBTRACT", other, self)

    def __mul__(self, other: "Number") -> "Scalar":
        return calculate("MULTIPLY", self, other)

    def __truediv__(self, other: "Number") -> "Scalar":
        return calculate("DIVIDE", self, other)

    def __rtruediv__(self, other: float) -> "Scalar":
        return calculate("DIVIDE", other, self)

    def __pow__(self, other: "Number") -> "Scalar":
        return calculate("POWER", self, other)

    def __lt__(self, other: "Number") -> "Scalar":
        return calculate("LESS_THAN", self, other)

    def __gt__(self, other: "Number") -> "Scalar":
        return calculate("GREATER_THAN", self, other)

    def times_plus(self, factor: "Number", start: "Number") -> "Scalar":
        return calculate("MULTIPLY_ADD", self, factor, start)

    def at_least(self, other: "Number") -> "Scalar":
        return calculate("MAXIMUM", self, other)

    def at_most(self, other: "Number") -> "Scalar":
        return calculate("MINIMUM", self, other)

    def log(self) -> "Scalar":
        return calculate("LOGARITHM", self, math.e)


class Vector(Output):
    """Also a colour. A `Scalar` stands for three equal components."""

    def __add__(self, other: "Value") -> "Vector":
        return combine("ADD", self, other)

    def __sub__(self, other: "Value") -> "Vector":
        return combine("SUBTRACT", self, other)

    def __mul__(self, other: "Value") -> "Vector":
        return combine("SCALE" if isinstance(other, float | Scalar) else "MULTIPLY", self, other)

    def dot(self, other: "Value") -> Scalar:
        return Scalar(combine("DOT_PRODUCT", self, other).term)

    def length(self) -> Scalar:
        return Scalar(combine("LENGTH", self).term)

    def unit(self) -> "Vector":
        return combine("NORMALIZE", self)

    def split(self) -> list[Scalar]:
        parts = node("SeparateXYZ", self)
        return [Scalar(parts, axis) for axis in range(3)]


Number = Scalar | float
Value = Output | float | Sequence[float] | Array
_Same = TypeVar("_Same", Scalar, Vector)


def _input(value: Value) -> Output | Constant:
    if isinstance(value, Output):
        return value
    numbers = np.asarray(value, float)
    return tuple(numbers.tolist()) if numbers.ndim else float(numbers)


def node(
    kind: str, *inputs: Value | None, named: Mapping[str, Value] | None = None, **options: str | bool | ID
) -> Term:
    """`kind` is what follows "ShaderNode". An input of None is left as it is."""
    given: list[tuple[Key, Value | None]] = [*enumerate(inputs), *(named or {}).items()]
    name = kind if kind.startswith("Node") else f"ShaderNode{kind}"
    return Term(name, {key: _input(value) for key, value in given if value is not None}, options)


def calculate(operation: str, *inputs: Number) -> Scalar:
    return Scalar(node("Math", *inputs, operation=operation))


def combine(operation: str, *inputs: Value) -> Vector:
    return Vector(node("VectorMath", *inputs, operation=operation))


def along(start: Value, direction: Value, distance: Scalar) -> Vector:
    """start + direction × distance."""
    return combine("MULTIPLY_ADD", direction, distance, start)


def joined(x: Number, y: Number, z: Number = 0.0) -> Vector:
    return Vector(node("CombineXYZ", x, y, z))


def clamped(value: Scalar, factor: Number, start: Number) -> Scalar:
    """value × factor + start, kept from 0 to 1."""
    return Scalar(node("Math", value, factor, start, operation="MULTIPLY_ADD", use_clamp=True))


def chosen(flag: Scalar, otherwise: _Same, then: _Same) -> _Same:
    kind = "VECTOR" if isinstance(then, Vector) else "FLOAT"
    return type(then)(node("Mix", flag, otherwise, then, data_type=kind))


def branch(flag: Scalar, otherwise: Output | None, then: Output | None) -> Output:
    """Of two shaders. Cycles does not work out what only the other one needs."""
    return Output(node("MixShader", flag, otherwise, then))
