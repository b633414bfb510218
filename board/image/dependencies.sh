#!/bin/sh
# Puts the pinned Python packages in OUT/dependencies.   Usage: dependencies.sh OUT
. board/image/common.sh
enter_arm64 "$@"
out=$1

rm -rf "$out/dependencies"
pip_for_pi "$out/dependencies" --requirement board/requirements.txt
rm -rf "${out:?}/dependencies/bin"
find "$out/dependencies" -type d -name tests -prune -exec rm -r {} +
precompile "$out/root" "$out/dependencies"
