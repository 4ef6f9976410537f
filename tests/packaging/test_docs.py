import re

import pytest
import support
from support import ROOT

from srwire_blender import api, core

PAGES = [ROOT / "README.md", ROOT / "blend_examples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCRIPTING = (ROOT / "docs" / "scripting.md").read_text("utf-8")


def test_the_snippets_run(tmp_path):
    done = support.python("-c", "\n".join(re.findall(r"```python\n(.*?)```", SCRIPTING, re.S)), cwd=tmp_path)
    assert "7.00929863" in done.stdout, done.stderr
    assert (tmp_path / "cube.svg").exists()


def test_what_is_public_is_documented_and_exists(scene):
    for name in (*api.__all__, *core.__all__):
        assert f"`{name.removeprefix('inverse_')}" in SCRIPTING
    for owner, names in re.findall(
        r"(?m)^\| (.+) \| (`[a-z_]+`.*) \|$", SCRIPTING.partition("## Properties")[2].partition("## core")[0]
    ):
        group = scene.srwire if owner.startswith("Scene") else scene.camera.srwire
        assert all(hasattr(group, name) for name in re.findall(r"`([a-z_]+)`", names)), owner


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")([^)"#]+)', page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
