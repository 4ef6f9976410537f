"""The chequered rod coming head-on, above its wire: the middle is seen much nearer than the ends."""

from typing import Any

from .. import api
from . import kit, props


def build() -> Any:
    kit.slide(height=1280, lit=True, time=-0.104).srwire.depth_fade = 0.3
    kit.sun(1.0, (0.3, 1.0, 0))
    camera = api.add_camera((0, 0, 0), (-1, 0, -0.02), fov=68)

    def chequer(graph: Any) -> Any:
        place = graph.vector("ADD", graph.node("ShaderNodeTexCoord").outputs["Object"], (0.05, 0, 0))
        return graph.out("ShaderNodeTexChecker", place, (0.6, 0.02, 0.02, 1), (0.6, 0.55, 0.4, 1), 9.99)

    def rod(_style: str) -> dict[Any, list[Any]]:
        source: Any = api.add_primitive("CUBOID", (0.2, 2, 0.2))
        source.data.materials.append(kit.material("Chequer", chequer))
        return {api.add_rest_frame((0.9, 0, 0)): [source]}

    solid, wire = props.solid_above_wire(camera, 10.6, rod)
    wire.srwire.thickness = 0.003
    return solid
