#!/usr/bin/env bash
# Run the tests under Wine: scripts/test_windows.sh FOLDER [TEST_FILE...]
# FOLDER is what setup_windows.sh made. Each file gets a process, a time limit and a log in FOLDER/logs,
# so that a crash or a hang costs only the rest of that file.
set -euo pipefail
cd "$(dirname "$0")/.."
home=$(realpath "$1")
shift
# shellcheck disable=SC2046
[ $# -gt 0 ] || set -- $(find tests -name 'test_*.py' | sort)

export WINEPREFIX=$home/wine WINEDEBUG=-all
export WINEPATH="Z:$home/python;Z:$home/python/Library/bin"
# Without its debugger, Wine ends a process that crashes instead of waiting for a click.
export WINEDLLOVERRIDES="mscoree=;mshtml=;winedbg.exe="
unset PYTHONPATH
mkdir -p "$home/logs"

status=0
for file in "$@"; do
  log=$home/logs/${file//\//-}.log
  result=0
  # Under Wine, Python's standard streams must be pipes.
  true | xvfb-run --auto-servernum timeout "${SECONDS_PER_FILE:-1200}" \
    wine "$home/python/python.exe" -u -m pytest -v -ra -p no:cacheprovider "$file" 2>&1 | cat >"$log" || result=$?
  wineserver --kill || true
  summary=$(tr -d '\r' <"$log" | sed -n 's/^=* \(.* in [0-9.]*s.*\) =*$/\1/p')
  echo "$file: ${summary:-did not finish (status $result)}"
  [ "$result" = 0 ] || status=1
done
[ "$status" = 0 ] || echo "Some tests failed. The logs are in $home/logs." >&2
exit "$status"
