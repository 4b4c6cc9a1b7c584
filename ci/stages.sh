# shellcheck shell=bash
# Sourced by ci/test. A stage is a function, which builds what it needs and so can run alone.
# shellcheck disable=SC2154

configure() {
  local IFS=';'
  cmake --log-level=WARNING -DDESCRY_BUILD_TESTS=ON -DDESCRY_BUILD_GTEST=ON "-DDESCRY_DRIVERS=${drivers[*]}" \
    "-DDESCRY_NEWER_LAYER=$newer" "-DDESCRY_WERROR=${full:-0}" "$@"
}

# build [TARGET]
build() {
  if [ -z "${configured:-}" ]; then
    configure --preset release -DDESCRY_BUILD_FUZZERS=ON "-DDESCRY_BUILD_BENCHMARK=${benchmark:-0}" \
      "-DDESCRY_VULKAN_HEADERS=$headers"
    configured=1
  fi
  cmake --build --preset release --parallel "$(nproc)" --target "${1:-all}"
}

run_ctest() { ctest --parallel "$(nproc)" --no-tests=error --label-exclude "^($left_out)\$" "$@"; }

run_format_stage() { check_format; }

run_unit_stage() {
  build descry-tests
  run_ctest --preset release --tests-regex '^unit$'
}

run_lint_stage() {
  build
  check_with_clang_tidy
}

run_tests_stage() {
  build
  # One of the example projects builds all of Descry, so it also serves to try the oldest GCC.
  CXX=${oldest_gcc:-${CXX:-}} run_ctest --preset release --exclude-regex '^unit$'
  python3 -B harness/tests/cli/drivers.py
}

run_compilers_stage() {
  build descry-reference-driver
  check_compilers
}

run_arm_stage() {
  if [ -z "$(debian_release)" ]; then
    say "This is neither Debian 12 nor 13, so the build for Arm is NOT tested."
    return
  fi
  ci/cross arm64 run --device llvmpipe --shard 1/200 --require-read-back --strict-layer
  if [ -z "$long" ]; then return; fi
  local device
  for device in Mali PowerVR; do
    ci/cross arm64 run --device "$device" --expectations expectations --strict-layer --strict-warnings
  done
  # lavapipe cannot record commands there (docs/defects.md), so read-back on 32 bits is left to the matrix.
  ci/cross armhf run --shard 1/200 --strict-layer
  if [ "$(uname -m)" = x86_64 ]; then ci/matrix-32; fi
}

# The same build tries the newer headers and layer: neither changes what the other tests.
run_sanitizers_stage() {
  configure --preset sanitize "-DDESCRY_VULKAN_HEADERS=${newer:-$headers}"
  cmake --build --preset sanitize --parallel "$(nproc)"
  run_ctest --preset sanitize --label-regex sanitize
}
