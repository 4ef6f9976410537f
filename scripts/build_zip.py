"""Build the extension with Blender's own builder, and validate it: `python scripts/build_zip.py [OUT.zip]`."""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def build(target: Path) -> None:
    bpy_folder = Path(importlib.util.find_spec("bpy").origin).parent
    tool = [sys.executable, str(next(bpy_folder.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py")))]
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        # The builder skips symlinks, so it gets a real copy of core. The command line needs bpy as a module.
        staged = Path(folder, "srwire")
        shutil.copytree(
            ROOT / "srwire_blender", staged, ignore=shutil.ignore_patterns("__pycache__", "core", "command", "cli.py")
        )
        shutil.copytree(ROOT / "core", staged / "core", ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "LICENSE", staged)
        subprocess.run([*tool, "build", "--source-dir", str(staged), "--output-filepath", str(target)], check=True)
    subprocess.run([*tool, "validate", str(target)], check=True)


if __name__ == "__main__":
    build(Path(sys.argv[1] if len(sys.argv) > 1 else "dist/srwire.zip"))
