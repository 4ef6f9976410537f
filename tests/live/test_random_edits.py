"""No sequence of edits may crash Blender, or leave a picture that depends on what came before."""

import bpy
import pytest
import support

pytestmark = pytest.mark.slow

#: Overwriting freed memory shows most stale pointers, but it hides those that only the old contents lead astray.
MEMORY = {
    "overwritten": {"MALLOC_PERTURB_": "165", "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"},
    "plain": {"MALLOC_PERTURB_": "0", "GLIBC_TUNABLES": ""},
}


@pytest.mark.parametrize("memory", MEMORY)
def test_a_random_walk_of_edits(tmp_path, memory):
    seed = 2 * bpy.app.version[0] + (memory == "plain")
    done = support.python(support.ROOT / "tests/random_edits.py", seed, 100, tmp_path, env=MEMORY[memory])
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-3000:]
    assert "finished" in done.stdout
