# shellcheck shell=sh
# The login banner.
case $- in *i*) apnea-edge status || true ;; esac
