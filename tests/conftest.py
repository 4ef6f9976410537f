import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def scene():
    """An empty file with the add-on enabled and a camera at (0, -10, 0). bpy loads only for tests that ask."""
    import support

    return support.fresh_scene()


@pytest.fixture
def moving_cube(scene):
    """(source, rest frame, wire) for a cube that is seen at the origin at time 10."""
    import support

    from srwire_blender import api

    cube, rest = support.cube(), api.add_rest_frame(support.BETA)
    return cube, rest, api.make_wire(cube, rest, segments=4)
