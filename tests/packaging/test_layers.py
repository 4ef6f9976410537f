"""The folders of the add-on, and what each may import."""

import ast
import collections
import graphlib
import re
import sys

import pytest
from support import ROOT

PACKAGE = ROOT / "srwire_blender"
#: Every folder and top-level module. Each imports only from those before it.
LAYERS = [
    *("core", "core.motion", "core.animation", "core.subdivision", "core.light", "core.drawing"),
    *("properties", "blender", "blender.objects", "blender.scenes", "blender.formulas"),
    *("store", "materials.limits", "materials", "materials.world", "materials.light"),
    *("sources.instances", "sources", "sources.recorded", "sources.light"),
    *("situation", "results", "results.instances", "results.solids", "results.light", "results.drawing", "figures"),
    *("live.process", "live.upkeep", "live.redirects", "live.edits", "live"),
    *(
        "tools",
        "tools.recording",
        "tools.assists",
        "export.vector",
        "export",
        "api",
        "examples",
        "ui",
        "ui.viewport",
        "ui.operators",
        "ui.panels",
        "addon",
        "__init__",
        "command.models",
        "command",
        "cli",
    ),
]


MODULES = {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}


def layer_of(module):
    return module.rpartition(".")[0] or module


def imported_names(module, source):
    """All that a module imports, as absolute dotted names: inside functions and for type checking too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = ["srwire_blender", *module.split(".")][: -node.level] if node.level else []
            yield from (".".join(filter(None, [*start, node.module, alias.name])) for alias in node.names)


def imported_modules(module, source):
    for name in imported_names(module, source):
        package, *parts = name.split(".")
        if package == "srwire_blender":
            candidates = [
                ".".join(each) for each in (parts, [*parts, "__init__"], parts[:-1], [*parts[:-1], "__init__"])
            ]
            yield next(each for each in candidates if each in MODULES)


def upward_imports(module, source):
    rank = LAYERS.index(layer_of(module))
    return [each for each in imported_modules(module, source) if LAYERS.index(layer_of(each)) > rank]


SOURCES = {module: path.read_text("utf-8") for module, path in MODULES.items()}
IMPORTS = {module: set(imported_modules(module, source)) for module, source in SOURCES.items()}


def test_every_folder_has_its_place():
    assert {layer_of(module) for module in MODULES} == set(LAYERS)


def test_imports_point_one_way():
    upward = {module: upward_imports(module, source) for module, source in SOURCES.items()}
    assert {module: found for module, found in upward.items() if found} == {}


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("def late():\n    from .. import addon", "addon"),
        ("if TYPE_CHECKING:\n    from ..live.cache import SceneCache", "live.cache"),
        ("import srwire_blender.tools.context", "tools.context"),
        ("from srwire_blender import register", "__init__"),
        ("from ..live import upkeep", "live.upkeep.__init__"),
    ],
)
def test_an_upward_import_is_found_however_it_is_written(source, found):
    assert upward_imports("store.roles", source) == [found]


def test_no_modules_import_each_other():
    order = list(graphlib.TopologicalSorter(IMPORTS).static_order())
    assert set(order) == set(MODULES)


def test_what_comes_after_reading_knows_a_source_only_as_a_rest_shape():
    later = [
        module for module in MODULES if layer_of(module) in ("situation", "figures") or module.startswith("results.")
    ]
    used = {each for module in later for each in IMPORTS[module] if each.startswith("sources.")}
    assert used == {"sources.rest_shape", "sources.light.records"}


def test_core_needs_only_numpy():
    in_core = [module for module in MODULES if module.startswith("core.")]
    packages = {name.split(".")[0] for module in in_core for name in imported_names(module, SOURCES[module])}
    assert packages - sys.stdlib_module_names == {"numpy", "srwire_blender"}


@pytest.mark.parametrize("writer", ["ensure_modifiers", "assign_materials"])
def test_one_step_writes_a_results_modifiers_and_materials(writer):
    callers = [module for module, source in SOURCES.items() if re.search(rf"(?<!def )\b{writer}\(", source)]
    assert callers == ["live.write"]


def test_no_folder_is_crowded():
    sizes = collections.Counter(layer_of(module) for module in MODULES)
    assert [folder for folder, size in sizes.items() if size > 16] in ([], ["examples"])


def test_the_architecture_page_names_every_folder_and_only_files_that_exist():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    for layer in LAYERS:
        assert layer in MODULES or f"`{layer.replace('.', '/')}/`" in page
    for name in re.findall(r"`([\w/]+\.py)`", page):
        assert (PACKAGE / name).exists() or (ROOT / name).exists(), name
