"""Use srwire by mouse in a real Blender window: `python scripts/window_walk.py BLENDER [ZIP [STEP ...]]`.

Installs the zip into a clean profile and runs `window_steps.py` in it. Needs a display. The screenshots go to
dist/walk, and the tutorial's are made from them.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from PIL import ImageGrab

SCREENSHOTS = Path("dist/walk")
SECONDS = 3600


def follow(process: subprocess.Popen[str], folder: Path) -> bool:
    """Pass on what the steps say, and take the screenshots that they ask for. Returns whether Python failed."""
    failed = False
    for line in process.stderr or ():
        print(line, end="", flush=True)
        failed |= "Traceback" in line
        if line.startswith("screenshot: "):  # Blender's own are black on a virtual display.
            name = line.split()[1]
            ImageGrab.grab((0, 0, 1600, 1000)).convert("RGB").save(SCREENSHOTS / f"{name}.webp", quality=90)
            (folder / f"{name}.taken").touch()
    return failed


def main(blender: str, extension: str = "dist/srwire.zip", *chosen: str) -> None:
    SCREENSHOTS.mkdir(parents=True, exist_ok=True)
    scripts = Path(__file__).parent
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "BLENDER_USER_RESOURCES": folder}
        install = ["--command", "extension", "install-file", "-r", "user_default", "-e", shutil.copy(extension, folder)]
        subprocess.run([blender, *install], env=environment, check=True)
        shutil.copy(scripts / "window_input.py", folder)
        shutil.copy(scripts.parent / "blend_examples" / "street.blend", folder)
        steps = shutil.copy(scripts / "window_steps.py", folder)
        window = ["-p", "0", "0", "1600", "1000", "--enable-event-simulate", "--python", steps, "--", *chosen]
        with subprocess.Popen(
            [blender, *window], env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as process:
            limit = threading.Timer(SECONDS, process.kill)
            limit.start()
            try:
                failed = follow(process, Path(folder))
            finally:
                limit.cancel()
        if process.returncode or failed or not Path(folder, "walked").exists():
            sys.exit(f"The walk failed; Blender's exit status was {process.returncode}")


if __name__ == "__main__":
    main(*sys.argv[1:])
