# shellcheck shell=bash
# Sourced. Installs Debian packages, after saying which. Honours $no_install.

say() { printf '%s\n' "$*" >&2; }

has() { command -v "$1" >/dev/null 2>&1; }

# What `descry` itself needs to build and run.
library_packages=(libvulkan-dev libfmt-dev libtomlplusplus-dev nlohmann-json3-dev libcli11-dev libcereal-dev zlib1g-dev)
# shellcheck disable=SC2034
build_packages=(g++ cmake ninja-build vulkan-validationlayers glslang-tools "${library_packages[@]}")

# What the fuzz targets need as well.
# shellcheck disable=SC2034
fuzz_packages=(clang-19 libclang-rt-19-dev)

# And the suite's own tests.
# shellcheck disable=SC2034
test_packages=(libgtest-dev librapidcheck-dev python3)

is_installed() { [ "$(dpkg-query -W -f='${db:Status-Status}\n' "$1" 2>/dev/null | sort -u | grep -cx installed)" = 1 ]; }

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif has sudo; then
    sudo "$@"
  else
    say "This needs root, and there is no sudo. As root, run: $*"
    exit 3
  fi
}

confirm() {
  local reply
  if [ ! -t 0 ] || [ ! -t 2 ]; then return; fi
  read -r -p "Go ahead? [Y/n] " reply
  case "$reply" in
    "" | [Yy]*) ;;
    *)
      say "Nothing was installed."
      exit 3
      ;;
  esac
}

# Sets $missing to those of the packages that are not installed.
find_missing() {
  missing=()
  local package
  for package in "$@"; do
    is_installed "$package" || [[ " ${missing[*]} " == *" $package "* ]] || missing+=("$package")
  done
}

install_packages() {
  if ! has apt-get; then
    say "There is no apt here, so nothing is installed. Make sure of your distribution's equivalents of: $*"
    return
  fi
  find_missing "$@"
  if [ "${#missing[@]}" = 0 ]; then return; fi
  say "Packages to install: ${missing[*]}"
  if [ -n "${no_install:-}" ]; then return; fi
  confirm
  as_root apt-get update -qq || say "Some package lists could not be updated; trying with those at hand."
  local package available=()
  for package in "${missing[@]}"; do
    if apt-get install --simulate -qq "$package" >/dev/null 2>&1; then
      available+=("$package")
    else
      say "This distribution does not offer $package; going on without it."
    fi
  done
  if [ "${#available[@]}" = 0 ]; then return; fi
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${available[@]}" >&2
}
