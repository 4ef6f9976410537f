#!/usr/bin/env bash
# Put Python 3.11 and bpy 4.5 for Windows into a folder, with a Wine prefix: scripts/setup_windows.sh FOLDER
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/common.sh
mkdir -p "$1"
home=$(realpath "$1")

packages="wine wine64 xvfb xauth libgl1 libgl1-mesa-dri fonts-dejavu-core"
if ! { command -v wine && command -v xvfb-run; } >/dev/null; then
  # shellcheck disable=SC2086
  apt_install --no-install-recommends $packages || fail "Wine or Xvfb is missing. On Debian run: sudo apt-get install $packages"
fi
command -v micromamba >/dev/null || fail "micromamba is missing. It fetches the Python for Windows; install it first"

[ -e "$home/python/python.exe" ] ||
  micromamba create --quiet --yes --prefix "$home/python" --platform win-64 --channel conda-forge python=3.11 poppler

# pip judges markers by the system that runs it, so it misses colorama, which pytest needs on Windows.
# The wheels go where Python finds them by itself: tests start processes with a PYTHONPATH of their own.
# Later releases of resvg-py link bcryptprimitives.dll, which Wine 8 lacks.
read_extras='import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["test"])'
# shellcheck disable=SC2046
python3 -m pip install --quiet --upgrade --no-warn-conflicts --only-binary :all: --platform win_amd64 --python-version 3.11 \
  --target "$home/python/Lib/site-packages" "bpy~=4.5.0" pillow pip colorama resvg-py==0.1.5 $(python3 -c "$read_extras")

# A new prefix may claim to be Windows 7, which neither Python 3.11 nor Blender supports.
WINEPREFIX=$home/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree=;mshtml=" xvfb-run --auto-servernum winecfg -v win10
# Wine comes without fonts, and the tests that look at an SVG's text need one.
font=/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf
[ -e "$font" ] || apt_install fonts-dejavu-core || fail "$font is missing. On Debian run: sudo apt-get install $packages"
cp "$font" "$home/wine/drive_c/windows/Fonts/"
touch "$home/ready"
