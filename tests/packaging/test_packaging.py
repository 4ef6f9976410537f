"""The zip, the wheel and a git URL, each installed away from the checkout."""

import shutil
import subprocess
import zipfile

import pytest
import support
from support import ROOT, python

INSTALL_AND_CONVERT = """
import bpy, os, sys, addon_utils
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
assert bpy.ops.srwire.convert() == {"FINISHED"}
wire = bpy.context.object
before = wire.data.points[0].position.copy()
bpy.context.scene.frame_set(30)
assert wire.data.points[0].position != before
assert bpy.ops.srwire.load_example(name="rod-hyperbola") == {"FINISHED"}
assert not addon_utils._extensions_warnings_get(), addon_utils._extensions_warnings_get()
assert not {"core", "srwire_blender"} & set(sys.modules)
bpy.ops.preferences.addon_disable(module="bl_ext.user_default.srwire")
assert not hasattr(bpy.context.scene, "srwire")
print("all is well", flush=True)
os._exit(0)
"""


def test_the_zip_installs_in_a_clean_profile_and_converts(tmp_path):
    built = python(ROOT / "scripts" / "build_zip.py", tmp_path / "srwire.zip")
    assert built.returncode == 0, built.stdout + built.stderr
    assert {"LICENSE", "core/point.py"} <= set(zipfile.ZipFile(tmp_path / "srwire.zip").namelist())
    (tmp_path / "profile").mkdir()
    clean = {"BLENDER_USER_RESOURCES": str(tmp_path / "profile"), "PYTHONPATH": ""}
    done = python("-c", INSTALL_AND_CONVERT, tmp_path / "srwire.zip", cwd=tmp_path, env=clean)
    assert "all is well" in done.stdout, done.stdout + done.stderr
    assert "policy" not in (done.stdout + done.stderr).lower()


@pytest.fixture
def download(tmp_path):
    """The project as Windows or macOS unpacks it."""
    copy = tmp_path / "Müller's downloads"
    for name in ("srwire_blender", "scripts", "docs"):
        shutil.copytree(ROOT / name, copy / name)
    shutil.copy(ROOT / "LICENSE", copy)
    (copy / "srwire_blender" / "core" / "._point.py").write_bytes(b"\0")
    return copy


def test_the_standard_library_builds_the_same_zip_from_a_download(download, tmp_path):
    bare = python("-I", "-S", download / "scripts" / "build_zip.py", cwd=tmp_path, env={"PATH": ""})
    assert "not validated" in bare.stdout, bare.stderr
    assert "has validated" in python(ROOT / "scripts" / "build_zip.py", tmp_path / "full.zip").stdout
    names = zipfile.ZipFile(download / "dist" / "srwire.zip").namelist()
    assert names == zipfile.ZipFile(tmp_path / "full.zip").namelist()
    assert not [name for name in names if name == "core" or "pycache" in name]


def test_a_zip_that_blender_refuses_is_not_left_behind(download):
    (download / "srwire_blender" / "blender_manifest.toml").write_text('id = "srwire"')
    done = python(download / "scripts" / "build_zip.py")
    assert (done.returncode, list((download / "dist").iterdir())) == (1, [])


@pytest.mark.parametrize("origin", ["wheel", "git"])
@pytest.mark.slow
def test_the_command_works_outside_the_checkout(tmp_path, origin):
    copy, site = tmp_path / "copy", tmp_path / "site"
    shutil.copytree(ROOT / "srwire_blender", copy / "srwire_blender", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("core.py", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    if origin == "wheel":  # By way of the source distribution.
        built = python("-m", "build", "--no-isolation", copy)
        assert built.returncode == 0, built.stdout + built.stderr
        (source,) = (copy / "dist").glob("*.whl")
    elif not shutil.which("git"):
        pytest.skip("it takes Git")
    else:
        for step in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "test"],
        ):
            subprocess.run(["git", *step], cwd=copy, check=True, capture_output=True)
        source = f"git+{copy.as_uri()}"
    installed = python(
        "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--target", site, source
    )
    assert installed.returncode == 0, installed.stderr
    shutil.rmtree(copy)
    assert (site / "srwire_blender" / "core" / "point.py").exists()
    assert not list(site.glob("core*"))
    options = ("--size", "96x64", "--samples", "2")
    (launcher,) = site.glob("bin/srwire*")  # On Windows it is an .exe, which Python also runs, as a zip file.
    done = python(launcher, "render", "ball", "-o", "x.png", *options, cwd=tmp_path, env={"PYTHONPATH": str(site)})
    assert done.returncode == 0, done.stderr
    assert support.read_png(tmp_path / "x.png")[..., 1].min() < 0.7


def test_a_script_that_only_imports_the_api_exits():
    assert python("-c", "from srwire_blender import api, examples").returncode == 0


def test_a_script_that_leaves_the_addon_registered_exits():
    assert python("-c", "import srwire_blender; srwire_blender.register()").returncode == 0
