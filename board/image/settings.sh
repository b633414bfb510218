#!/bin/sh
# Prints the card's settings file: the monitor's own, with [system] as its first table.
# Usage: settings.sh EXAMPLE
set -eu
sed '/^\[/,$d; s/^#device_id = .*/# Without it, the card makes one up. For example:\n&/' "$1"
cat "$(dirname "$0")/system.toml"
sed -n '/^\[/,$p' "$1"
