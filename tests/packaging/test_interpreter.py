"""Importing, registering and running srwire leave the interpreter's settings as they were."""

import pytest
from commands import OBJ
from support import python

#: Blender's own import comes first, since what that changes is not srwire's doing.
WATCH = """
import gc, locale, logging, os, random, signal, subprocess, sys, threading, warnings
import bpy, numpy

def settings():
    umask = os.umask(0)
    os.umask(umask)
    wakeup = signal.set_wakeup_fd(-1)
    signal.set_wakeup_fd(wakeup)
    child = [sys.executable, "-I", "-S", "-c", "import os; print(sorted(os.environ.items()))"]
    return {
        "signal handlers": ([signal.getsignal(each) for each in sorted(signal.valid_signals())], wakeup),
        "environment": dict(os.environ),
        "environment of C": subprocess.run(child, capture_output=True).stdout,
        "working directory": os.getcwd(),
        "umask": umask,
        "numpy": (numpy.geterr(), numpy.geterrcall(), numpy.get_printoptions()),
        "random numbers": (random.getstate(), str(numpy.random.get_state())),
        "warnings": (list(warnings.filters), warnings.showwarning),
        "streams": (sys.stdin, sys.stdout, sys.stderr, sys.stdout.errors, sys.stderr.errors),
        "descriptors": [os.fstat(each)[:3] for each in (1, 2)],
        "hooks": (sys.excepthook, sys.unraisablehook, threading.excepthook, sys.gettrace(), sys.getprofile()),
        "imports": (list(sys.path), list(sys.meta_path), sys.dont_write_bytecode),
        "arguments": list(sys.argv),
        "limits": (sys.getswitchinterval(), sys.getrecursionlimit()),
        "garbage collection": (gc.isenabled(), gc.get_threshold()),
        "locale": locale.setlocale(locale.LC_ALL),
        "logging": (logging.root.level, list(logging.root.handlers)),
    }

before = settings()

def check(step):
    for name, now in settings().items():
        if now != before[name]:
            print(f"CHANGED by {step}: {name}, from {before[name]} to {now}")
    print("checked", step, flush=True)
"""

ADDON = """
import srwire_blender
from srwire_blender import api, cli, core, examples
check("import")
srwire_blender.register()
check("register")
bpy.ops.srwire.convert()
bpy.context.scene.frame_set(2)
check("convert")
srwire_blender.unregister()
check("unregister")
"""

COMMANDS = """
from srwire_blender import cli
for words, status in [
    ("render model.obj -o x.png --size 32x24 --samples 1", 0),
    ("render model.obj -o x.gif --size 32x24 --samples 1 --frames 1:2", 0),
    ("render model.obj -o x.pdf --verbose", 0),
    ("render missing.obj -o x.png", 1),
    ("render --nonsense", 2),
]:
    assert cli.main(words.split()) == status, words
    check(words)
"""


@pytest.mark.parametrize(("script", "steps"), [(ADDON, 4), (COMMANDS, 5)], ids=["add-on", "command line"])
@pytest.mark.slow
def test_the_interpreter_is_left_as_it_was(tmp_path, script, steps):
    (tmp_path / "model.obj").write_text(OBJ)
    done = python("-c", WATCH + script + "os._exit(0)", cwd=tmp_path)
    assert [line for line in done.stdout.splitlines() if "CHANGED" in line] == []
    assert done.stdout.count("checked") == steps, done.stderr
