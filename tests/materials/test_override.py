"""A view layer's Material Override, as for a clay render."""

import numpy as np
import pytest
import support

from srwire_blender import api

CLAY = (0.6, 0.35, 0.2)


def checked(graph):
    return graph.out("ShaderNodeTexChecker", named={"Scale": 3})


FEATURES = {
    "texture": {},
    "ray-traced": {"ray_traced": True},
    "caption": {"caption": True},
    "doppler": {"doppler": True, "searchlight": True},
    "ray-traced doppler and caption": {"ray_traced": True, "doppler": True, "caption": True},
    "false colour": {"false_color": "DOPPLER"},
}


@pytest.mark.parametrize("feature", FEATURES)
def test_an_override_looks_like_the_same_material_on_every_object(scene, feature):
    support.quick_render(scene, (240, 180))
    clay, layer = support.glowing(checked if feature == "texture" else CLAY), scene.view_layers[0]
    sources = [support.cube(location=place) for place in [(0, 0, 0), (-2, 0, 2)][: 1 + (feature == "texture")]]
    for source in sources:
        source.data.materials.append(clay)
    api.make_solid(sources[0], api.add_rest_frame(support.BETA))
    for name, value in FEATURES[feature].items():
        setattr(scene.srwire, name, value)
    expected = support.render()
    for source in sources:
        source.data.materials[0] = support.glowing((0, 1, 0))
    layer.material_override = clay
    np.testing.assert_allclose(support.render(), expected, atol=0.02)
    assert api.problems() == []
    for name in FEATURES[feature]:
        scene.srwire.property_unset(name)
    api.restore(sources[0])
    assert layer.material_override == clay
