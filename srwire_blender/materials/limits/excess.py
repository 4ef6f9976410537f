"""Saying which of an engine's limits a material or world exceeds."""

from bpy.types import NodeTree

from ...blender import nodes
from . import eevee, svm_stack

_OF_EEVEE = ("object and instancer attributes", "geometry attributes", "curves and ramps")


def _in_cycles(tree: NodeTree, original: NodeTree | None, kinds: set[str]) -> str:
    if svm_stack.is_far_from_limit(tree, kinds) or (needed := svm_stack.stack_needed(tree)) <= svm_stack.STACK_SIZE:
        return ""
    if original is not None and svm_stack.stack_needed(original) > svm_stack.STACK_SIZE:
        return ""  # Then it is black without srwire too, or the estimate is too high for this shader.
    return f"about {needed} places on Cycles' shader stack of {svm_stack.STACK_SIZE}, and may turn black"


def _over(usage: eevee.Usage) -> list[str]:
    every = zip(usage, eevee.LIMITS, _OF_EEVEE, strict=True)
    return [f"{used} {what}, of which EEVEE takes {limit}" for used, limit, what in every if used > limit]


def excess_of(tree: NodeTree, original: NodeTree | None) -> dict[str, str]:
    """For "CYCLES" and "EEVEE", what an edited copy of a tree needs and cannot have. Empty if all fits."""
    every = list(nodes.walk(tree))
    found = {
        "CYCLES": _in_cycles(tree, original, {node.type for node in every}),
        "EEVEE": " and ".join(_over(eevee.usage_of(every)) and _over(eevee.compiled_usage(tree))),
    }
    return {engine: text for engine, text in found.items() if text}
