#!/bin/sh
# Fail if the quick tables no longer come out as committed. Any CI can call this as it is.
set -eu
exec "${PREFILTER:-prefilter}" tables --check cic-1 cic-2 vrhel-3 sensors
