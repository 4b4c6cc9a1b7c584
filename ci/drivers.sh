# shellcheck shell=bash
# Sourced after packages.sh. Unpacks drivers that need no GPU under $drivers_dir, leaving the system's alone.

drivers_dir="${root:?}/build/drivers"

# What the unpacked drivers link against, where Debian 12's own version will do.
driver_libraries=(libllvm15 libelf1 libexpat1 libwayland-client0 libx11-xcb1 libxcb-dri3-0 libxcb-present0
  libxcb-randr0 libxcb-shm0 libxcb-sync1 libxcb-xfixes0 libxshmfence1 libzstd1 debian-archive-keyring)

is_debian_12() { grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release; }

has_gpu() { compgen -G '/dev/dri/renderD*' >/dev/null || [ -e /dev/nvidiactl ] || [ -e /dev/dxg ] || [ -e /dev/kgsl-3d0 ]; }

# The packages to install before unpack_drivers.
driver_packages() {
  if is_debian_12; then printf '%s\n' "${driver_libraries[@]}"; else echo mesa-vulkan-drivers; fi
}

# apt with a source list and state of its own, so that it needs no root and changes nothing.
private_apt() {
  apt-get -qq -o "Dir::Etc::sourcelist=$drivers_dir/apt/sources.list" -o Dir::Etc::sourceparts=- \
    -o "Dir::State::lists=$drivers_dir/apt/lists" -o "Dir::Cache=$drivers_dir/apt/cache" \
    -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=1 "$@"
}

prepare_private_apt() {
  if [ -n "${private_apt_ready:-}" ]; then return; fi
  mkdir -p "$drivers_dir/apt/lists/partial" "$drivers_dir/apt/cache/archives/partial"
  # The mirrors are those that this machine already uses. The security archive has the newest Chromium.
  # shellcheck disable=SC2016
  apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT) $(CREATED_BY)' |
    awk -v options='[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]' '
      $3 != "main" || $4 != "Packages" || seen[$1, $2]++ { next }
      $2 ~ /^(bookworm|oldstable)$/ { print "deb", options, $1, "bookworm main\ndeb", options, $1, "bookworm-backports main" }
      $2 == "bookworm-security" { print "deb", options, $1, $2, "main" }
    ' >"$drivers_dir/apt/sources.list"
  private_apt update >&2 || say "Some package lists could not be fetched."
  private_apt_ready=1
}

# unpack FOLDER PACKAGE...
unpack() {
  local folder="$drivers_dir/$1" package
  shift
  if [ -d "$folder" ]; then return; fi
  say "Downloading and unpacking under build/drivers: $*"
  if [ -n "${no_install:-}" ]; then return 1; fi
  prepare_private_apt
  rm -rf "$folder.part"
  mkdir -p "$folder.part"
  (cd "$folder.part" && private_apt download "$@") >&2 || return 1
  for package in "$folder.part"/*.deb; do
    dpkg -x "$package" "$folder.part" && rm "$package" || return 1
  done
  mv "$folder.part" "$folder"
}

# add_driver NAME LIBRARY [VARIABLE=VALUE...]: writes a manifest, and adds NAME|MANIFEST|VARIABLE=VALUE... to $drivers.
add_driver() {
  local name="$1" library="$2" IFS='|'
  shift 2
  if [ ! -f "$library" ] || [ ! -d "$drivers_dir" ]; then
    not_found+=("$name")
    return
  fi
  printf '{"file_format_version": "1.0.0", "ICD": {"library_path": "%s", "api_version": "1.3.0"}}\n' \
    "${library/#"$drivers_dir"/.}" >"$drivers_dir/$name.json"
  drivers+=("$name|$drivers_dir/$name.json${1:+|$*}")
}

first_of() { printf '%s\n' "$1"; }

add_swiftshader() {
  local library
  for library in {"$drivers_dir/chromium",}/usr/lib{,64}/chromium{,-browser}/libvk_swiftshader.so; do
    if [ -f "$library" ]; then break; fi
  done
  add_driver swiftshader "$library"
}

# Sets $drivers, and $not_found to the names of those that could not be had.
unpack_drivers() {
  drivers=()
  not_found=()
  [ -n "${no_install:-}" ] || mkdir -p "$drivers_dir"
  local libraries
  if is_debian_12; then
    # Debian 12's own Mesa has neither variable counts nor mutable types in lavapipe.
    unpack mesa-backports {mesa-vulkan-drivers,libdrm2,libdrm-amdgpu1}/bookworm-backports || true
    unpack chromium chromium-common || true
    libraries=$(first_of "$drivers_dir"/mesa-backports/usr/lib/*-linux-*)
    add_driver lavapipe "$libraries/libvulkan_lvp.so" "LD_LIBRARY_PATH=$libraries"
    add_driver radv "$libraries/libvulkan_radeon.so" "LD_LIBRARY_PATH=$libraries" RADV_FORCE_FAMILY=navi31
  else
    libraries=$(dirname "$(find /usr/lib64 /usr/lib -maxdepth 2 -name libvulkan_lvp.so 2>/dev/null | sort -r | head -n 1)")
    add_driver lavapipe "$libraries/libvulkan_lvp.so"
    add_radv_of_distribution "$libraries"
  fi
  add_swiftshader
  if [ "${#not_found[@]}" != 0 ] && [ -z "${no_install:-}" ]; then say "Could not get: ${not_found[*]}"; fi
}

# Without a GPU, RADV needs a pretended one. Newer releases leave that to drm-shim.
add_radv_of_distribution() {
  if [ -f "$1/libamdgpu_noop_drm_shim.so" ]; then
    add_driver radv "$1/libvulkan_radeon.so" "LD_PRELOAD=$1/libamdgpu_noop_drm_shim.so" AMDGPU_GPU_ID=navi21
  elif grep -qs RADV_FORCE_FAMILY "$1/libvulkan_radeon.so"; then
    add_driver radv "$1/libvulkan_radeon.so" RADV_FORCE_FAMILY=navi21
  else
    not_found+=(radv)
  fi
}

# Adds Debian 12's own, older Mesa to $drivers.
unpack_old_drivers() {
  is_debian_12 || return 0
  unpack mesa-stable {mesa-vulkan-drivers,libdrm2,libdrm-amdgpu1}/bookworm || true
  local libraries
  libraries=$(first_of "$drivers_dir"/mesa-stable/usr/lib/*-linux-*)
  add_driver lavapipe-22 "$libraries/libvulkan_lvp.so" "LD_LIBRARY_PATH=$libraries"
  add_driver radv-22 "$libraries/libvulkan_radeon.so" "LD_LIBRARY_PATH=$libraries" RADV_FORCE_FAMILY=navi21
}

# Sets $driver_arguments to the --driver and --env arguments for $drivers.
make_driver_arguments() {
  driver_arguments=()
  local driver fields setting
  for driver in "${drivers[@]}"; do
    IFS='|' read -r -a fields <<<"$driver"
    driver_arguments+=(--driver "${fields[1]}")
    for setting in "${fields[@]:2}"; do driver_arguments+=(--env "$setting"); done
  done
}

# Sets $newer to a prefix with the newer headers and layer, and adds its lavapipe to $drivers. That takes micromamba.
unpack_newer() {
  local prefix="$drivers_dir/newer"
  local wanted=(vulkan-validation-layers=1.4.341 libvulkan-headers=1.4.341 mesa-lavapipe=26.2.3)
  if [ ! -f "$prefix/complete" ]; then
    if ! has micromamba; then
      say "There is no micromamba here, so the newer headers, layer and lavapipe are NOT tested."
      return
    fi
    say "Installing from conda-forge under build/drivers: ${wanted[*]}"
    if [ -n "${no_install:-}" ]; then return; fi
    confirm
    rm -rf "$prefix"
    micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "${wanted[@]}" >&2
    touch "$prefix/complete"
  fi
  # shellcheck disable=SC2034
  newer="$prefix"
  add_driver lavapipe-26 "$prefix/lib/libvulkan_lvp.so"
}
