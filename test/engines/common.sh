#!/usr/bin/env bash
# What the scripts in this folder share. They need root, and are not part of CI.

# Runs the calling script again with a network of nothing but loopback, and with process IDs of its own, so that no
# server can be reached from outside or outlive the script.
isolate() {
  if [[ -z ${NEUROTOPP_ISOLATED:-} ]]; then
    NEUROTOPP_ISOLATED=1 exec unshare --net --uts --pid --fork --kill-child --mount-proc "$0" "$@"
  fi
  hostname localhost
  ip link set lo up
  # The resolver refuses IPv4 on a machine whose only address is 127.0.0.1.
  ip address add 127.0.0.2/8 dev lo
}

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# wait_for SECONDS COMMAND...
wait_for() {
  local end=$((SECONDS + $1))
  shift
  until "$@"; do
    ((SECONDS < end)) || fail "waited in vain for: $*"
    sleep 0.2
  done
}

# unpack BUNDLE FOLDER
unpack() {
  mkdir -p "$2"
  tar xf "$1" -C "$2" --strip-components 1
}
