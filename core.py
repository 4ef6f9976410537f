"""Make `import core` work in a checkout, by loading `srwire_blender/core/` under that name. Packages leave this out."""

import importlib.util
import sys
from pathlib import Path

_spec = importlib.util.spec_from_file_location(__name__, Path(__file__).parent / "srwire_blender/core/__init__.py")
sys.modules[__name__] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules[__name__])
