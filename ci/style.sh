# shellcheck shell=bash
# Sourced. The checks of style, on every file that git does not ignore.

files_like() { git ls-files --cached --others --exclude-standard -- "$@"; }

check_format() {
  files_like '*.cpp' '*.hpp' '*.h' | xargs -d '\n' clang-format-19 --dry-run --Werror
  files_like .ci ':(glob)ci/*' '*.sh' | xargs -d '\n' shellcheck --external-sources
}

# It needs the headers that a build in build/ generates.
check_with_clang_tidy() {
  local units in_units
  # A folder that is compiled as one unit is checked as one.
  mapfile -t units < <(sed -nE 's|^ *"file": "(.*/Unity/.*)",?$|\1|p' build/compile_commands.json)
  in_units=$(sed -nE 's/^#include "(.*)"$/\1/p' "${units[@]}" </dev/null | xargs -r -d '\n' realpath --relative-to=.)

  # The database comes from GCC, and warnings are its business: Clang raises some inside libstdc++ 12.
  { printf '%s\n' "${units[@]}" && files_like '*.cpp'; } | grep -vxF "$in_units" |
    xargs -d '\n' -P "$(nproc)" -n 1 clang-tidy-19 -p build --quiet --extra-arg=-Wno-error \
      2> >(grep -v 'warnings\? generated' >&2)
}
