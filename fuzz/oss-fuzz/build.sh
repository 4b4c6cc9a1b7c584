#!/usr/bin/env bash
# The build step of OSS-Fuzz and ClusterFuzzLite. It takes $CXX, $CXXFLAGS and $LIB_FUZZING_ENGINE from outside, and
# fills $OUT with everything that a target needs at run time: loader, layer, driver and their libraries.
#   DESCRY_FUZZ_DRIVER   the driver's shared library; default: the reference driver, built with the same flags
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
: "${OUT:?name the folder for the targets}" "${LIB_FUZZING_ENGINE:?name the engine, such as -fsanitize=fuzzer}"
work="${WORK:-$root/build}/oss-fuzz"
# Before version 20, libc++ counts std::jthread as experimental.
if [[ "${CXXFLAGS:-}" == *-stdlib=libc++* ]]; then export CXXFLAGS="$CXXFLAGS -fexperimental-library"; fi

cmake -S "$root" -B "$work" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None -DDESCRY_BUILD_TESTS=OFF \
  -DDESCRY_BUILD_GTEST=OFF -DDESCRY_BUILD_FUZZERS=ON "-DDESCRY_FUZZ_ENGINE=$LIB_FUZZING_ENGINE"
cmake --build "$work" --target descry descry-fuzzers descry-reference-driver
"$root/fuzz/oss-fuzz/package.sh" "$work" "$OUT"
