#!/usr/bin/env bash
# unpack-debian.sh FOLDER ARCH RELEASE PACKAGE...: unpacks Debian's packages there, and installs nothing.
# RELEASE is one such as trixie, from this machine's mirror, or "own" for this machine's sources as they are.
set -euo pipefail
folder=$(realpath -m "$1") arch=$2 release=$3
shift 3
state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
cd "$state"
mkdir -p lists/partial
apt=(apt-get -qq -o APT::Architecture="$arch" -o APT::Architectures="$arch" -o APT::Sandbox::User="$(id -un)"
  -o Dir::State::Lists="$state/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$state")
if [ "$release" != own ]; then
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release main" >sources.list
  apt+=(-o Dir::Etc::SourceList="$state/sources.list" -o Dir::Etc::SourceParts=/dev/null)
fi
"${apt[@]}" update
"${apt[@]}" download "$@"
for package in *.deb; do dpkg-deb -x "$package" unpacked; done
mkdir -p "$(dirname "$folder")"
rm -rf "$folder"
mv unpacked "$folder"
