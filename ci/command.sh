# shellcheck shell=bash
# Sourced after packages.sh and drivers.sh.
# shellcheck disable=SC2034,SC2154

# What a command needs beyond descry itself: packages, CMake options and build targets.
extra_packages=()
extra_options=()
extra_targets=()

# build_and_run 'PROGRAM [COMMAND]' [ARGS]: runs that with ARGS, without a GPU on the staged drivers, and exits.
build_and_run() {
  local command
  read -r -a command <<<"$1"
  shift
  no_install=
  named="${VK_DRIVER_FILES:-${VK_ICD_FILENAMES:-}}"
  staged=
  arguments=()
  while [ "$#" != 0 ]; do
    argument="$1"
    shift
    case "$argument" in
      --no-install) no_install=1 && continue ;;
      --staged=*) staged="${argument#*=}" && continue ;;
      --staged)
        staged="${1:-}"
        if [ -z "$staged" ]; then say "--staged needs the name of a driver, such as turnip." && exit 2; fi
        shift
        continue
        ;;
      --driver | --driver=* | --profile | --profile=*) named=1 ;;
      -h | --help)
        echo "Usage: ci/${0##*/} [--no-install] [--staged NAME] [arguments of '${command[*]}']"
        if [ -x "$root/build/bin/${command[0]}" ]; then exec "$root/build/bin/${command[0]}" "${command[@]:1}" --help; fi
        exit 0
        ;;
    esac
    arguments+=("$argument")
  done

  packages=("${build_packages[@]}" "${extra_packages[@]}")
  needs_drivers=
  if [ -n "$staged" ] || { [ -z "$named" ] && ! has_gpu; }; then
    needs_drivers=1
    mapfile -t -O "${#packages[@]}" packages < <(current_driver_packages)
  fi
  install_packages "${packages[@]}"

  if [ -n "$needs_drivers" ]; then stage_current_drivers; fi
  if [ -n "$no_install" ]; then
    say "Nothing was installed, built or run (--no-install)."
    exit 0
  fi
  if [ -n "$staged" ]; then keep_only_driver "$staged"; fi
  if [ "${#not_found[@]}" != 0 ]; then say "Could not get: ${not_found[*]}"; fi
  make_driver_arguments

  if [ -n "$headers" ]; then extra_options+=("-DDESCRY_VULKAN_HEADERS=$headers"); fi
  if [ ! -f "$root/build/build.ninja" ]; then
    cmake -S "$root" --preset release -DDESCRY_BUILD_TESTS=OFF -DDESCRY_BUILD_GTEST=OFF "${extra_options[@]}" \
      --log-level=WARNING >&2 || exit 3
  elif [ "${#extra_options[@]}" != 0 ]; then
    cmake -B "$root/build" -S "$root" "${extra_options[@]}" --log-level=WARNING >&2 || exit 3
  fi
  cmake --build "$root/build" --target descry "${extra_targets[@]}" --parallel "$(nproc)" >&2 || exit 3

  # The user's arguments come first, so that an --env or --launcher among them holds for every driver.
  status=0
  "$root/build/bin/${command[0]}" "${command[@]:1}" "${arguments[@]}" "${driver_arguments[@]}" || status=$?
  if [ "$status" = 0 ] && [ -n "$(debian_release)" ] && [ "${#not_found[@]}" != 0 ]; then
    say "Not tested, because they could not be downloaded: ${not_found[*]}"
    status=3
  fi
  exit "$status"
}
