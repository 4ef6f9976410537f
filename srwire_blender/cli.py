"""The `srwire` command."""

import os
import shutil
import sys
import traceback
from collections.abc import Sequence

from .command import arguments
from .command.console import Console


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status. Any failure is one line on standard error."""
    console = Console()
    try:
        options = arguments.parse(sys.argv[1:] if argv is None else argv)
        with console.quiet(not getattr(options, "verbose", False)):
            try:
                from .command import commands
            except ImportError as error:
                raise ValueError(
                    f"Blender's Python module does not load ({error}); see Install in the README"
                ) from None
            getattr(commands, options.command)(options, console)
    except KeyboardInterrupt:
        console.fail("interrupted")
        return 130
    except Exception as error:
        if "--verbose" in (argv or sys.argv):
            traceback.print_exc()
        expected = isinstance(error, ValueError | OSError | RuntimeError)
        console.fail(str(error) if expected else f"unexpected {error!r}; --verbose shows more")
        return 2 if isinstance(error, arguments.UsageError) else 1
    return 0


def run() -> None:
    status = main()
    sys.stdout.flush()
    sys.stderr.flush()
    if "bpy" in sys.modules:  # Blender's own shutdown only adds delay and chatter.
        shutil.rmtree(sys.modules["bpy"].app.tempdir, ignore_errors=True)
    os._exit(status)


if __name__ == "__main__":
    run()
