#!/usr/bin/env bash
# unpack-arm64.sh FOLDER PACKAGE...: unpacks Debian's arm64 packages there, and installs nothing.
set -euo pipefail
mkdir -p "$1"
folder=$(realpath "$1")
shift
state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
mkdir -p "$state/lists/partial"
cd "$state"
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
  -o Dir::State::Lists="$state/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$state")
"${apt[@]}" update
"${apt[@]}" download "$@"
for package in *.deb; do dpkg-deb -x "$package" "$folder"; done
