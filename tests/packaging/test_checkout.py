"""A checkout works wherever Git puts it."""

import shutil
import subprocess

import pytest
from support import ROOT, python

IMPORT_CORE = """
import sys, core
from core.motion.steady import SteadyMotion
from srwire_blender import core as packaged
assert core.gamma((0.6, 0, 0)) == packaged.gamma((0.6, 0, 0)) == 1.25
assert core.__all__ == packaged.__all__ and "bpy" not in sys.modules
"""


@pytest.fixture(scope="module")
def tracked():
    """Git's mode of each file, by its path."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("it takes Git and a checkout")
    listed = subprocess.run(["git", "ls-files", "-sz"], cwd=ROOT, check=True, capture_output=True, encoding="utf-8")
    return {entry.partition("\t")[2]: entry.split()[0] for entry in listed.stdout.split("\0") if entry}


def test_nothing_is_a_symbolic_link(tracked):
    """Git for Windows checks one out as a text file."""
    assert [path for path, mode in tracked.items() if mode == "120000"] == []


def test_no_two_paths_differ_only_in_case(tracked):
    assert len({path.lower() for path in tracked}) == len(tracked)


def test_core_imports_under_both_names_without_bpy():
    done = python("-c", IMPORT_CORE)
    assert done.returncode == 0, done.stderr
