# shellcheck shell=bash
# Sourced after drivers.sh. Builds the product with the oldest and the newest GCC that can be installed.
# shellcheck disable=SC2154

oldest_gcc=
newest_gcc=

stage_compilers() {
  if has apt-cache; then
    oldest_gcc=$(apt-cache pkgnames g++- | grep -xE 'g\+\+-[0-9]+' | sort -V | sed -n 1p)
    install_packages "$oldest_gcc"
  else
    say "There is no apt here, so an older GCC is NOT tested."
  fi
  # With the newest libraries and Vulkan headers too, as a user of that compiler would have.
  if from_conda newest-gcc gxx fmt tomlplusplus nlohmann_json cli11 cereal zlib gtest libvulkan-headers libvulkan-loader; then
    newest_gcc="$drivers_dir/newest-gcc"
  else
    say "There is no micromamba here, so a newer GCC is NOT tested."
  fi
}

# check_compiler NAME COMPILER [CMAKE OPTIONS]: builds without optimising, which halves the time, and runs a sample.
check_compiler() {
  local folder="$root/build/$1" compiler="$2"
  shift 2
  "$compiler" --version | sed -n 1p
  cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None -DDESCRY_BUILD_TESTS=OFF \
    "-DCMAKE_CXX_COMPILER=$compiler" "$@"
  cmake --build "$folder" --parallel "$(nproc)"
  "$folder/bin/descry" run --driver "$root/build/reference/driver.json" --shard 1/40 --strict-layer
}

check_compilers() {
  # This one shows that each file compiles alone.
  if [ -n "$long" ] && [ -n "$oldest_gcc" ]; then check_compiler oldest-gcc "$oldest_gcc" -DDESCRY_UNITY_BUILD=OFF; fi
  if [ -n "$newest_gcc" ]; then check_compiler newest-gcc "$newest_gcc/bin/g++" "-DCMAKE_PREFIX_PATH=$newest_gcc"; fi
}
