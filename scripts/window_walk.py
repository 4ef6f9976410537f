"""Follow the tutorial in a real Blender window: `python scripts/window_walk.py BLENDER [dist/srwire.zip]`.

Installs the zip into a clean profile and runs `window_steps.py` in it. Needs a display.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path


def main(blender: str, extension: str = "dist/srwire.zip") -> None:
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "BLENDER_USER_RESOURCES": folder}
        install = ["--command", "extension", "install-file", "-r", "user_default", "-e", shutil.copy(extension, folder)]
        subprocess.run([blender, *install], env=environment, check=True)
        steps = shutil.copy(Path(__file__).with_name("window_steps.py"), folder)
        window = ["-p", "0", "0", "1600", "1000", "--enable-event-simulate", "--python", steps, "--", folder]
        done = subprocess.run(
            [blender, *window],
            env=environment,
            timeout=1800,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        print(done.stderr)
        if done.returncode or "Traceback" in done.stderr or not Path(folder, "walked").exists():
            sys.exit(f"The walk failed; Blender's exit status was {done.returncode}")


if __name__ == "__main__":
    main(*sys.argv[1:])
