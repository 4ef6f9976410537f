"""The `srwire` command."""

import sys
import traceback
from collections.abc import Sequence

from .command import arguments, signals
from .command.console import Console


def _execute(argv: Sequence[str] | None, console: Console) -> int:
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


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status. Any failure is one line on standard error."""
    return _execute(argv, Console())


def run() -> None:
    console = Console()
    signals.end_on_signals(console)
    signals.end(_execute(None, console))


if __name__ == "__main__":
    run()
