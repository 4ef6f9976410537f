"""Names as long as Blender allows, which counts bytes of UTF-8."""

import numpy as np
import pytest
import scenery_kit as kit
import support

from srwire_blender import api


@pytest.mark.parametrize("letter", ["x", "光"])
def test_the_longest_names_of_objects_and_properties(scene, letter):
    longest = letter * (63 // len(letter.encode()))
    names = longest, longest[:-1]

    def color(graph):
        return graph.vector(
            "ADD", *(graph.out("ShaderNodeAttribute", attribute_name=name, attribute_type="OBJECT") for name in names)
        )

    support.quick_render(scene, (8, 6), 1)
    source = kit.box(support.glowing(color), (0, 0, 0), 4)
    source.name = source.data.name = source.active_material.name = letter * 300
    source[names[0]], source[names[1]] = (0.5, 0, 0), (0, 0.25, 0)
    api.make_solid(source, api.add_rest_frame((0, 0, 0)))
    assert api.problems() == []
    np.testing.assert_allclose(support.render()[3, 4, :3], (0.5, 0.25, 0), atol=1e-3)
