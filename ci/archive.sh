# shellcheck shell=bash
# Sourced after packages.sh. Unpacks Debian's packages under $drivers_dir, with no root, leaving the system alone.

drivers_dir="${root:?}/build/drivers"

# "bookworm" on Debian 12, "trixie" on Debian 13, and nothing on any other system.
debian_release() {
  grep -qsx 'ID=debian' /etc/os-release || return 0
  sed -nE 's/^VERSION_CODENAME=(bookworm|trixie)$/\1/p' /etc/os-release
}

# private_apt RELEASE[:ARCHITECTURE] ARGS: apt with a source list and state of its own, in which nothing is installed.
private_apt() {
  local state="$drivers_dir/apt/${1/:/-}" foreign=()
  if [[ "$1" == *:* ]]; then foreign=(-o "APT::Architecture=${1#*:}" -o "APT::Architectures=${1#*:}"); fi
  shift
  apt-get -qq "${foreign[@]}" -o "Dir::Etc::sourcelist=$state/sources.list" -o Dir::Etc::sourceparts=- \
    -o "Dir::Etc::preferences=$state/preferences" -o "Dir::Etc::preferencesparts=$state/preferences.d" \
    -o APT::Default-Release= \
    -o "Dir::State::lists=$state/lists" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state/cache" \
    -o "Dir::State::extended_states=$state/extended_states" -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=1 "$@"
}

prepare_private_apt() {
  local state="$drivers_dir/apt/${1/:/-}"
  if [[ "${prepared_releases:-} " == *" $1 "* ]]; then return; fi
  mkdir -p "$state/lists/partial" "$state/cache/archives/partial" "$state/preferences.d"
  : >"$state/status"
  # The mirrors are those that this machine already uses. The security archive has the newest Chromium.
  # shellcheck disable=SC2016
  apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT) $(CREATED_BY)' |
    awk -v own="$(debian_release)" -v release="${1%:*}" -v deb='deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]' '
      $3 != "main" || $4 != "Packages" || seen[$1, $2]++ { next }
      $2 == own || $2 ~ /^(old)*stable$/ { print deb, $1, release, "main\n" deb, $1, release "-backports main" }
      $2 == own "-security" { print deb, $1, release "-security main" }
    ' >"$state/sources.list"
  private_apt "$1" update >&2 || say "Some package lists could not be fetched."
  prepared_releases+=" $1"
}

# unpack [--with-dependencies] FOLDER RELEASE[:ARCHITECTURE] PACKAGE...
unpack() {
  local fetch=(download) folder release package
  if [ "$1" = --with-dependencies ]; then
    fetch=(install --download-only --no-install-recommends --yes -o "Dir::Cache::archives=$drivers_dir/$2.part")
    shift
  fi
  folder="$drivers_dir/$1" release="$2"
  shift 2
  if [ -d "$folder" ]; then return; fi
  say "Downloading and unpacking under build/drivers/${folder##*/}: $*"
  if [ -n "${no_install:-}" ]; then return 1; fi
  prepare_private_apt "$release"
  rm -rf "$folder.part"
  mkdir -p "$folder.part/partial"
  (cd "$folder.part" && private_apt "$release" "${fetch[@]}" "$@") >&2 || return 1
  for package in "$folder.part"/*.deb; do
    dpkg -x "$package" "$folder.part" && rm "$package" || return 1
  done
  mv "$folder.part" "$folder"
}

first_of() { printf '%s\n' "$1"; }

# The folder of libraries of what was unpacked as FOLDER.
libraries_of() { first_of "$drivers_dir/$1"/usr/lib/*-linux-*; }

# from_conda FOLDER PACKAGE...: fails, with no message, when there is no micromamba.
from_conda() {
  local prefix="$drivers_dir/$1"
  shift
  if [ -f "$prefix/complete" ]; then return; fi
  has micromamba || return 1
  say "Installing from conda-forge under build/drivers: $*"
  if [ -n "${no_install:-}" ]; then return; fi
  confirm
  rm -rf "$prefix"
  micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@" >&2 || exit 3
  touch "$prefix/complete"
}
