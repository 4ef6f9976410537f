"""Pack the add-on for Blender: `python scripts/build_zip.py [OUT.zip]`.

It needs only Python's standard library, so the Python inside Blender will do.
"""

from __future__ import annotations

import importlib.util
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
#: The command line needs bpy as a module.
LEFT_OUT = ("command", "cli.py")
VALIDATOR = "scripts/addons_core/bl_pkg/cli/blender_ext.py"


def files_in(folder: Path) -> Iterator[Path]:
    """Without what Python, Finder and Explorer leave behind."""
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        if not (path.name.startswith(".") or path.name in ("__pycache__", "Thumbs.db") or path.is_symlink()):
            yield from files_in(path) if path.is_dir() else [path]


def contents() -> dict[str, Path]:
    """The files, by their names in the zip."""
    addon = ROOT / "srwire_blender"
    own = {path.relative_to(addon): path for path in files_in(addon)}
    packed = {name.as_posix(): path for name, path in own.items() if name.parts[0] not in LEFT_OUT}
    for path in (*files_in(ROOT / "docs"), ROOT / "LICENSE"):
        packed[path.relative_to(ROOT).as_posix()] = path
    return packed


def validator() -> list[str] | None:
    """Blender's own: beside this Python, in the bpy module, or by way of a Blender on the PATH."""
    scripts = [folder / VALIDATOR for folder in Path(sys.executable).resolve().parents]
    module = importlib.util.find_spec("bpy")
    if module and module.origin:
        scripts += Path(module.origin).parent.glob(f"*/{VALIDATOR}")
    for script in filter(Path.is_file, scripts):
        return [sys.executable, str(script), "validate"]
    blender = shutil.which("blender")
    return [blender, "--factory-startup", "--command", "extension", "validate"] if blender else None


def build(target: Path) -> None:
    packed = contents()
    for name in ("blender_manifest.toml", "core/__init__.py", "LICENSE"):
        if name not in packed or not packed[name].is_file():
            sys.exit(f"{name} is missing under {ROOT}; unpack the whole download first")
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, path in packed.items():
            archive.write(path, name)
    command = validator()
    if command and subprocess.run([*command, str(target)]).returncode:
        target.unlink()
        sys.exit("Blender's validator refused the zip")
    print("Blender has validated it." if command else "It is not validated, as no Blender was found.")
    print(f"Drag {target} into Blender's window.")


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # A console on Windows may lack the letters of a folder's name.
    build(Path(sys.argv[1]).absolute() if len(sys.argv) > 1 else ROOT / "dist" / "srwire.zip")
