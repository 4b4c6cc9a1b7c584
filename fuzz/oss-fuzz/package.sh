#!/usr/bin/env bash
# package.sh BUILD OUT: copies the fuzz targets of a finished build to a folder from which they run alone.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$(realpath "${1:?name the build folder}")
mkdir -p "${2:?name the output folder}/vulkan"
out=$(realpath "$2")
bundle="$out/vulkan"

system_library() {
  PATH="$PATH:/sbin" ldconfig -p | awk -v name="$1" '$1 == name && !found++ { print $NF } END { exit !found }' ||
    { echo "$1 is not installed." >&2 && exit 3; }
}

# The C library has to match the dynamic linker of the machine that runs the target, so it stays behind.
add_dependencies() {
  local library
  ldd "$1" | awk '$3 ~ /^\// && $1 !~ /^(libc|libm|libdl|librt|libpthread|libresolv)\.so/ { print $3 }' |
    while read -r library; do [ -e "$bundle/${library##*/}" ] || cp -L "$library" "$bundle/"; done
}

add_library() {
  cp -L "$1" "$bundle/"
  add_dependencies "$1"
}

driver="${DESCRY_FUZZ_DRIVER:-$build/reference/libdescry-reference-driver.so}"
layer=libVkLayer_khronos_validation.so
add_library "$driver"
for name in libvulkan.so.1 "$layer"; do
  library=$(system_library "$name")
  add_library "$library"
done
printf '{"file_format_version": "1.0.0", "ICD": {"library_path": "./%s", "api_version": "1.3.0"}}\n' "${driver##*/}" \
  >"$bundle/driver.json"
sed "s|\"library_path\": *\"[^\"]*\"|\"library_path\": \"./$layer\"|" \
  /usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json >"$bundle/VkLayer_khronos_validation.json"

seeds=$(mktemp -d)
trap 'rm -rf "$seeds"' EXIT
"$build/bin/descry" seeds "$seeds"
mkdir "$seeds/parsers"
cp "$root"/cases/*.toml "$root"/expectations/*/*.toml "$root"/harness/tests/samples/* "$seeds"/{sequence,program}/* \
  "$seeds/parsers/"
for name in query sequence layer program parsers; do
  target="descry-fuzz-$name"
  # The services reject a build in which a target cannot start.
  if [ "$name" = program ] && [ -z "${DESCRY_FUZZ_DRIVER:-}" ]; then
    echo "$target is left out, since the reference driver takes no commands." >&2
    continue
  fi
  cp "$build/bin/$target" "$out/"
  add_dependencies "$build/bin/$target"
  rm -f "$out/${target}_seed_corpus.zip"
  (cd "$seeds/$name" && cmake -E tar cf "$out/${target}_seed_corpus.zip" --format=zip -- *)
  printf '[libfuzzer]\nmax_len = 16384\n' >"$out/$target.options"
  # The mutations in a row of one program mostly share its pipelines.
  if [ "$name" = program ]; then echo 'mutate_depth = 40' >>"$out/$target.options"; fi
  # The services set their own options, which would override the targets' default.
  if [ "$name" != parsers ]; then printf 'detect_leaks = 0\n\n[asan]\ndetect_leaks = 0\n' >>"$out/$target.options"; fi
done
