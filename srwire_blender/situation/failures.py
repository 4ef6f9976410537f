"""Reporting an object whose geometry cannot be computed, so that the rest of the scene is still updated."""

from collections.abc import Iterator
from contextlib import contextmanager

from bpy.types import ID

from ..blender.float_range import OUT_OF_RANGE
from ..store.problems import SELECT, Remedy
from .situation import Situation

#: What numbers that are out of range, or too many, can raise.
FAILURES = (ArithmeticError, MemoryError, ValueError)


def failure_message(error: Exception, subject: str = "it") -> str:
    cause = OUT_OF_RANGE if isinstance(error, FloatingPointError | OverflowError) else error
    return f"{subject} cannot be computed: {cause}"


@contextmanager
def reporting_failure(situation: Situation, owner: ID, remedy: Remedy = SELECT, subject: str = "it") -> Iterator[None]:
    """Turn one of the `FAILURES` into a problem of its `owner`."""
    try:
        yield
    except FAILURES as error:
        situation.report(owner, failure_message(error, subject), remedy)
