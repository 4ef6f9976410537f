"""What the operators share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING

from bpy.types import Context, Object, Operator

from ...blender.narrowing import required
from ...tools.assists.tidying import tidily
from ..selection import active_result, scene_in, subject

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import OperatorReturnItems


@contextmanager
def progress_cursor(context: Context) -> Iterator[Callable[[float], None]]:
    manager = required(context.window_manager)
    manager.progress_begin(0, 100)
    try:
        yield lambda share: manager.progress_update(100 * share)
    finally:
        manager.progress_end()


class UndoableOperator(Operator):
    """An undoable operator. A ValueError from `run` becomes a report."""

    bl_options = {"REGISTER", "UNDO"}
    #: Whether it adds objects, which then go into srwire's collections.
    adds_objects = False

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> set["OperatorReturnItems"]:
        try:
            with tidily(scene_in(context)) if self.adds_objects else nullcontext():
                self.run(context)
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class ResultOperator(UndoableOperator):
    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a wire or solid")
        return active_result(context) is not None

    def result(self, context: Context) -> Object:
        return required(active_result(context))


class SubjectOperator(UndoableOperator):
    """For what needs a result, but need not have it selected."""

    adds_objects = True

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a wire or solid")
        return subject(context) is not None

    def result(self, context: Context) -> Object:
        result = subject(context)
        if result is None:
            raise ValueError("Select a wire or solid")
        return result
