#!/usr/bin/env bash
# Make a virtual environment in which bpy loads: scripts/setup.sh FOLDER ["3.11 3.13"] [BPY_VERSION]
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/common.sh
venv=$1
versions=${2:-3.11 3.13}

# What bpy links, then what Workbench and EEVEE need to render without a display.
libraries="libX11.so.6 libXrender.so.1 libXfixes.so.3 libXi.so.6 libXxf86vm.so.1 libxkbcommon.so.0 libSM.so.6 libGL.so.1 libEGL.so.1 libEGL_mesa.so.0"
packages="libx11-6 libxrender1 libxfixes3 libxi6 libxxf86vm1 libxkbcommon0 libsm6 libgl1 libegl1 libegl-mesa0 libgl1-mesa-dri"

find_python() {
  local version candidate
  for version in $versions; do
    for candidate in "python$version" python3 "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
      if "$candidate" -c "import sys, ensurepip; sys.exit(not sys.version.startswith('$version.'))" 2>/dev/null; then
        echo "$candidate"
        return
      fi
    done
  done
  return 1
}

get_python() {
  local version
  for version in $versions; do
    if command -v uv >/dev/null && uv python install "$version" >&2; then
      uv python find "$version"
      return
    fi
    if apt_install "python$version-venv" 2>/dev/null; then
      echo "python$version"
      return
    fi
  done
  return 1
}

if [ "$(uname)" = Linux ]; then
  known=$(PATH="$PATH:/sbin" ldconfig -p)
  for library in $libraries; do
    if [[ $known != *"$library"* ]]; then
      # shellcheck disable=SC2086
      apt_install $packages || fail "$library is missing. On Debian or Ubuntu run: sudo apt-get install $packages"
      break
    fi
  done
fi

if [ ! -x "$venv/bin/python" ]; then
  python=$(find_python || get_python) ||
    fail "bpy needs Python ${versions// / or }. Install it, for example with: uv python install ${versions%% *}"
  "$python" -m venv "$venv"
fi
# Unless asked for another, take the long-term release for this Python.
bpy=${3:-$("$venv/bin/python" -c 'import sys; print("4.5" if sys.version_info < (3, 12) else "5.2")')}
"$venv/bin/python" -m pip install --quiet --editable ".[test]" "bpy==$bpy.*"
"$venv/bin/python" -c "import bpy" || fail "bpy does not load; the line above names what is missing"
touch "$venv/ready"
