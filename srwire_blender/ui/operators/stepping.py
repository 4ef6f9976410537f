"""An operator that goes in steps: in the window it shows its progress, and Esc takes it back."""

import time
from contextlib import nullcontext
from typing import TYPE_CHECKING

from bpy.types import Context, Event

from ...blender.narrowing import required
from ...tools.assists.tidying import tidily
from ...tools.steps import Steps, finish
from ..selection import scene_in
from .base import UndoableOperator, progress_cursor

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import OperatorReturnItems

#: In seconds. A job that takes less is not worth a progress report.
_AT_ONCE = 0.3


class SteppingOperator(UndoableOperator):
    #: What the status bar calls the job, and what the report calls it if it is cancelled.
    doing, deed = "Converting", "Conversion"
    #: How long it goes on between two looks at the keyboard, in seconds.
    pace = 0.0

    def steps(self, context: Context) -> Steps[None]:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        """For scripts and the redo panel."""
        with progress_cursor(context) as progress:
            finish(self.steps(context), progress)

    def _advance(self, context: Context, seconds: float) -> set["OperatorReturnItems"]:
        """Take one step, and more until the time is up."""
        until = time.monotonic() + seconds
        try:
            share = next(self._steps)
            while time.monotonic() < until:
                share = next(self._steps)
        except StopIteration:
            return {"FINISHED"}
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        required(context.workspace).status_text_set(f"{self.doing}: {share:.0%}    (Esc cancels)")
        return {"RUNNING_MODAL"}

    def _all_steps(self, context: Context) -> Steps[None]:
        with tidily(scene_in(context)) if self.adds_objects else nullcontext():
            yield from self.steps(context)

    def invoke(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        return self.start(context)

    def start(self, context: Context) -> set["OperatorReturnItems"]:
        self._steps = self._all_steps(context)
        outcome = self._advance(context, _AT_ONCE)
        if outcome == {"RUNNING_MODAL"}:
            manager = required(context.window_manager)
            self._timer = manager.event_timer_add(0.05, window=context.window)
            manager.modal_handler_add(self)
        return outcome

    def cancel(self, context: Context) -> None:
        self._steps.close()
        required(context.window_manager).event_timer_remove(self._timer)
        required(context.workspace).status_text_set(None)

    def modal(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        """It takes every event, so that nothing is edited meanwhile."""
        outcome: set[OperatorReturnItems] = {"RUNNING_MODAL"}
        if event.type == "ESC":
            self.report({"WARNING"}, f"{self.deed} cancelled")
            outcome = {"CANCELLED"}
        elif event.type == "TIMER":
            outcome = self._advance(context, self.pace)
        if outcome != {"RUNNING_MODAL"}:
            self.cancel(context)
        return outcome
