#!/bin/sh
# Cross-builds the committed code into a wheel, and unpacks it in OUT/monitor.
# Usage: wheel.sh OUT
. board/image/common.sh
need git aarch64-linux-gnu-gcc
enter_arm64 "$@"
out=$1
tools=$PWD/$TOOLS/bin
tag=$(echo $PYTHON_VERSION | tr -d .)
include=$out/headers/usr/include

rm -rf "$out/source" "$out/monitor"
mkdir "$out/source"
git archive HEAD | tar -x -C "$out/source"
(
    cd "$out/source"
    CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared -s" \
        CFLAGS="-mcpu=cortex-a53 -DNDEBUG -I$include/python$PYTHON_VERSION -idirafter $include" \
        SETUPTOOLS_EXT_SUFFIX=.cpython-$tag-aarch64-linux-gnu.so \
        _PYTHON_HOST_PLATFORM=linux-aarch64 \
        "$tools/pip" wheel --quiet --no-deps --no-build-isolation --wheel-dir dist .
    # setuptools names a wheel after the Python that built it.
    "$tools/wheel" tags --remove --python-tag "cp$tag" --abi-tag "cp$tag" dist/*.whl
)
pip_for_pi "$out/monitor" "$out"/source/dist/*.whl
rm "$out"/monitor/*.dist-info/direct_url.json
precompile "$out/root" "$out/monitor"
