import os
import shutil
import sys
import zlib

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--slow-half", type=int, choices=(0, 1), help="of the slow tests, run only this half")


def pytest_collection_modifyitems(config, items):
    """The halves go by name, so both versions agree on them."""
    half = config.getoption("--slow-half")
    shared = [each for each in items if each.get_closest_marker("slow")]
    others = [each for each in shared if half is not None and zlib.crc32(each.name.encode()) % 2 != half]
    config.hook.pytest_deselected(items=others)
    items[:] = [each for each in items if each not in others]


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


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_cmdline_main():
    """bpy 4.5 hangs at exit if anything still refers to it, as after the whole suite. So skip that clean-up."""
    status = yield
    if "bpy" in sys.modules:
        sys.stdout.flush()
        sys.stderr.flush()
        shutil.rmtree(sys.modules["bpy"].app.tempdir, ignore_errors=True)
        os._exit(status)
    return status
