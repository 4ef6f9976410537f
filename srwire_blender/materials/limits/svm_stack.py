"""An estimate of the stack that a shader needs in Cycles' SVM. One that needs too much renders black.

Cycles only logs that, so this plays its compiler (intern/cycles/scene/svm.cpp) through. A value takes its place on
the stack from the step that makes it until the last step that reads it.
"""

import math
from collections import defaultdict
from dataclasses import replace

import bpy
from bpy.types import NodeTree

from ...blender import nodes
from .flattening import Source, Step, outputs_of, upstream

#: `SVM_STACK_SIZE`, in floats.
STACK_SIZE = 255
#: From Blender 5.2, nodes are scheduled depth first, constants take no room, and image coordinates have derivatives.
_IS_NEW = bpy.app.version >= (5, 2)
#: About what srwire's colour shift holds at once, and a Principled BSDF's inputs.
_WORKING_ROOM = 80
_IMAGES = ("TEX_IMAGE", "TEX_ENVIRONMENT")


def _size(kind: str) -> int:
    return {"SHADER": 0, "VALUE": 1}.get(kind, 3)


def _in_order(steps: set[Step]) -> list[Step]:
    """Before Blender 5.2, Cycles sweeps over all steps again and again, and takes each whose inputs are ready."""
    ordered: dict[Step, None] = {}
    waiting = sorted(steps, key=lambda each: each.order)
    while waiting:
        for step in waiting:
            if all(each.step in ordered or each.step not in steps for each in step.inputs.values()):
                ordered[step] = None
        waiting = [each for each in waiting if each not in ordered]
    return list(ordered)


def _depth_first(steps: set[Step]) -> list[Step]:
    """From Blender 5.2, each step's inputs are made just before it, the one with the longest chain first."""
    depths: dict[Step, int] = {}
    for step in _in_order(steps):
        depths[step] = 1 + max((depths.get(each.step, 0) for each in step.inputs.values()), default=0)
    ordered: dict[Step, None] = {}
    waiting = sorted(steps, key=depths.__getitem__)
    while waiting:
        missing = [each.step for each in waiting[-1].inputs.values() if each.step in steps and each.step not in ordered]
        if missing:
            waiting.append(max(missing, key=depths.__getitem__))
        else:
            ordered.setdefault(waiting.pop())
    return list(ordered)


def _beside(source: Source, side: int, twins: dict[tuple[Step, int], Step]) -> Source:
    """The same value a little to one side. `twins` holds the steps that have been doubled for that."""
    for step in _in_order(upstream([source.step])):
        inputs = {name: each._replace(step=twins[each.step, side]) for name, each in step.inputs.items()}
        twins.setdefault((step, side), replace(step, inputs=inputs, order=(math.inf, math.inf, side, *step.order)))
    return source._replace(step=twins[source.step, side])


def _add_bump_samples(end: Step) -> None:
    """A Bump node's height is worked out at three places."""
    twins: dict[tuple[Step, int], Step] = {}
    for step in [each for each in upstream([end]) if each.kind == "BUMP" and "Height" in each.inputs]:
        height = step.inputs["Height"]
        step.inputs |= {f"Height {side}": _beside(height, side, twins) for side in (1, 2)}


class _Compiler:
    def __init__(self, end: Step) -> None:
        self.peak = 0
        self._held = 0
        self._done: set[Step] = set()
        self._readers: dict[Source, set[Step]] = defaultdict(set)
        self._outputs: dict[Step, set[Source]] = defaultdict(set)
        steps = upstream([end])
        for step in steps:
            for source in step.inputs.values():
                self._readers[source].add(step)
                self._outputs[source.step].add(source)
        coordinates = [each.step for step in steps if step.kind in _IMAGES for each in step.inputs.values()]
        self._with_derivatives = upstream(coordinates) if _IS_NEW else set()

    def _size_of(self, source: Source) -> int:
        return _size(source.type) * (3 if source.step in self._with_derivatives else 1)

    def _run(self, step: Step) -> None:
        self._done.add(step)
        self._held += sum(map(self._size_of, self._outputs[step]))
        self.peak = max(self.peak, self._held + (0 if _IS_NEW else sum(map(_size, step.constants))))
        for source in set(step.inputs.values()):
            self._readers[source].discard(step)
            self._held -= 0 if self._readers[source] else self._size_of(source)

    def _run_all(self, steps: set[Step]) -> None:
        for step in (_depth_first if _IS_NEW else _in_order)(steps - self._done):
            self._run(step)

    def _needed_by(self, source: Source) -> set[Step]:
        return upstream([source.step], self._done)

    def compile(self, end: Step) -> None:
        """Shaders are taken one after the other. What both sides of a Mix Shader need comes before either."""
        waiting = [(end, False)]
        while waiting:
            step, is_ready = waiting.pop()
            if step in self._done:
                continue
            sides = [each for each in step.inputs.values() if each.type == "SHADER"]
            if is_ready:
                self._run(step)
                continue
            for source in (each for each in step.inputs.values() if each.type != "SHADER"):
                self._run_all(self._needed_by(source))
            if len(sides) == 2 and len(step.inputs) == 3:
                self._run_all(self._needed_by(sides[0]) & self._needed_by(sides[1]))
                self._held += 1  # The weight of the second side.
            waiting += [(step, True), *((each.step, False) for each in reversed(sides))]


def stack_needed(tree: NodeTree) -> int:
    """In floats, for whichever of the surface, the volume and the displacement needs most."""
    peak = 0
    for name, source in outputs_of(tree, cycles=True).items():
        end = Step("BUMP" if name == "Displacement" else "OUTPUT", None, {"Height": source}, [], ())
        _add_bump_samples(end)
        compiler = _Compiler(end)
        compiler.compile(end)
        peak = max(peak, compiler.peak)
    return peak


def _all_values(tree: NodeTree) -> int:
    """The room for all of a tree's values at once. srwire's shared groups count only with their outputs."""
    total = sum(1 if link.from_socket and link.from_socket.type == "VALUE" else 3 for link in tree.links)
    groups = filter(None, map(nodes.group_tree, tree.nodes))
    return total + sum(_all_values(each) for each in groups if nodes.mark_of(each) in (None, "copy"))


def is_far_from_limit(tree: NodeTree, kinds: set[str]) -> bool:
    """A quick test that spares most shaders the estimate. `kinds` are the types of the nodes in the tree."""
    samples = 3 if kinds & {"BUMP", "DISPLACEMENT", "VECTOR_DISPLACEMENT"} else 1
    derivatives = 2 if _IS_NEW and not kinds.isdisjoint(_IMAGES) else 1
    return _all_values(tree) * samples * derivatives + _WORKING_ROOM < STACK_SIZE
