# shellcheck shell=bash
# Sourced after packages.sh. Stages drivers that need no GPU. Each is added to $drivers, or its name to $not_found.
# shellcheck disable=SC2034

# shellcheck source=ci/archive.sh
. "${root:?}/ci/archive.sh"

drivers=()
not_found=()
headers= # A prefix with the headers that go with the staged layer.
newer=   # A prefix with still newer headers and layer.

has_gpu() { compgen -G '/dev/dri/renderD*' >/dev/null || [ -e /dev/nvidiactl ] || [ -e /dev/dxg ] || [ -e /dev/kgsl-3d0 ]; }

# The packages to install before stage_current_drivers, and before stage_mesa_25.
current_driver_packages() { if [ -n "$(debian_release)" ]; then echo debian-archive-keyring; else echo mesa-vulkan-drivers; fi; }
old_driver_packages() {
  if [ "$(debian_release)" = bookworm ]; then
    printf '%s\n' libllvm15 libelf1 libexpat1 libwayland-client0 libx11-xcb1 libxcb-dri3-0 libxcb-present0 \
      libxcb-randr0 libxcb-shm0 libxcb-sync1 libxcb-xfixes0 libxshmfence1 libzstd1
  else
    echo mesa-vulkan-drivers
  fi
}

# add_driver NAME LIBRARY [VARIABLE=VALUE|--launcher=COMMAND]...: writes a manifest, and adds NAME|MANIFEST|... to $drivers.
add_driver() {
  local name="$1" library="$2" IFS='|'
  shift 2
  if [ ! -f "$library" ] || [ -n "${no_install:-}" ]; then
    not_found+=("$name")
    return
  fi
  mkdir -p "$drivers_dir"
  printf '{"file_format_version": "1.0.0", "ICD": {"library_path": "%s", "api_version": "1.4.0"}}\n' \
    "${library/#"$drivers_dir"/.}" >"$drivers_dir/$name.json"
  drivers+=("$name|$drivers_dir/$name.json${1:+|$*}")
}

# add_current NAME LIBRARY [SHIM [VARIABLE=VALUE]]: it needs Debian 13's C library, and so its dynamic linker.
add_current() {
  local libraries launcher
  libraries=$(libraries_of mesa-current)
  launcher=("$(first_of "$libraries"/ld-linux*.so.*)" --library-path "$libraries")
  # The dynamic linker finds the shim in that path. A whole path would be cut at a space.
  if [ -n "${3:-}" ]; then launcher+=(--preload "lib$3_noop_drm_shim.so"); fi
  add_driver "$1" "$libraries/libvulkan_$2.so" "${@:4}" \
    "VK_LAYER_PATH=$drivers_dir/mesa-current/usr/share/vulkan/explicit_layer.d" "--launcher=${launcher[*]@Q}"
}

add_swiftshader() {
  local library
  if [ -n "$(debian_release)" ]; then unpack chromium "$(debian_release)" chromium-common || true; fi
  for library in {"$drivers_dir/chromium",}/usr/lib{,64}/chromium{,-browser}/libvk_swiftshader.so; do
    if [ -f "$library" ]; then break; fi
  done
  add_driver swiftshader "$library"
}

add_mesa_of_distribution() {
  local libraries
  libraries=$(dirname "$(find /usr/lib64 /usr/lib -maxdepth 2 -name libvulkan_lvp.so 2>/dev/null | sort -r | head -n 1)")
  add_driver lavapipe "$libraries/libvulkan_lvp.so"
  # Without a GPU, RADV needs a pretended one. Newer releases leave that to drm-shim.
  if grep -qs RADV_FORCE_FAMILY "$libraries/libvulkan_radeon.so"; then
    add_driver radv "$libraries/libvulkan_radeon.so" RADV_FORCE_FAMILY=navi31
  elif [ -f "$libraries/libamdgpu_noop_drm_shim.so" ]; then
    add_driver radv "$libraries/libvulkan_radeon.so" "LD_PRELOAD=$libraries/libamdgpu_noop_drm_shim.so" AMDGPU_GPU_ID=navi31
  else
    not_found+=(radv)
  fi
}

# The newest Mesa of Debian 13's backports with that release's layer and headers, and SwiftShader.
stage_current_drivers() {
  if [ -n "$(debian_release)" ]; then
    if unpack --with-dependencies mesa-current trixie {mesa-vulkan-drivers,mesa-drm-shim}/trixie-backports \
      vulkan-validationlayers libvulkan-dev; then
      headers="$drivers_dir/mesa-current/usr"
    fi
    add_current radv-current radeon amdgpu AMDGPU_GPU_ID=navi31
    add_current nvk nouveau nouveau NOUVEAU_CHIPSET=162
    add_current turnip freedreno freedreno FD_GPU_ID=750
    add_current honeykrisp asahi asahi
    add_current lavapipe-current lvp
  else
    say "This is neither Debian 12 nor 13, so the distribution's own Mesa stands in for the current one."
    add_mesa_of_distribution
  fi
  add_swiftshader
}

# stage_sysroot ARCHITECTURE: what Descry and its tests are compiled against for another architecture.
stage_sysroot() {
  unpack --with-dependencies "sysroot-$1" "$(debian_release):$1" libc6-dev libgtest-dev librapidcheck-dev \
    "${library_packages[@]:?}" &&
    unpack "headers-$1" "trixie:$1" libvulkan-dev
}

# compiler_for ARCHITECTURE TRIPLET: the value of CC that compiles reproducers for it.
compiler_for() {
  local words=("$2-gcc" "--sysroot=$drivers_dir/sysroot-$1" -isystem "$drivers_dir/headers-$1/usr/include")
  echo "${words[*]@Q}"
}

# unpack_foreign_mesa ARCHITECTURE: the current Mesa and layer, as the root of a system.
unpack_foreign_mesa() {
  unpack --with-dependencies "mesa-$1" "trixie:$1" {mesa-vulkan-drivers,mesa-drm-shim}/trixie-backports \
    vulkan-validationlayers && ln -sfn usr/lib "$drivers_dir/mesa-$1/lib"
}

# add_emulated FOLDER NAME LIBRARY [SHIM [VARIABLE=VALUE...]]
add_emulated() {
  # The emulator passes the shim on to the program, and does not load it itself.
  local launcher=("${emulation[@]}" ${4:+-E "LD_PRELOAD=lib$4_noop_drm_shim.so"})
  add_driver "$2-${1#mesa-}" "$(libraries_of "$1")/libvulkan_$3.so" "${@:5}" \
    "VK_LAYER_PATH=$drivers_dir/$1/usr/share/vulkan/explicit_layer.d" "--launcher=${launcher[*]@Q}"
}

# stage_arm_drivers ARCHITECTURE EMULATOR...: the current Mesa for Arm. Sets $emulation to the command for its programs.
stage_arm_drivers() {
  local folder="mesa-$1"
  unpack_foreign_mesa "$1" || true
  emulation=("${@:2}" -L "$drivers_dir/$folder")
  # On armhf, no device shows through the shims.
  if [ "$1" = arm64 ]; then
    add_emulated "$folder" panvk panfrost panfrost PAN_GPU_ID=a867
    add_emulated "$folder" powervr powervr_mesa powervr PVR_SHIM_DEVICE_BVNC=36.53.104.796 \
      PVR_I_WANT_A_BROKEN_VULKAN_DRIVER=1
  fi
  add_emulated "$folder" lavapipe lvp
}

# add_older_mesa FOLDER SUITE SUFFIX FAMILY
add_older_mesa() {
  local libraries
  unpack "$1" bookworm {mesa-vulkan-drivers,libdrm2,libdrm-amdgpu1}/"$2" || true
  libraries=$(libraries_of "$1")
  add_driver "lavapipe$3" "$libraries/libvulkan_lvp.so" "LD_LIBRARY_PATH=$libraries"
  add_driver "radv$3" "$libraries/libvulkan_radeon.so" "LD_LIBRARY_PATH=$libraries" "RADV_FORCE_FAMILY=$4"
}

stage_mesa_25() {
  case "$(debian_release)" in
    bookworm) add_older_mesa mesa-backports bookworm-backports "" navi31 ;;
    trixie) add_mesa_of_distribution ;;
  esac
}

stage_mesa_22() {
  if [ "$(debian_release)" = bookworm ]; then
    add_older_mesa mesa-stable bookworm -22 navi21
  else
    say "Only Debian 12 has Mesa 22, so it is NOT tested."
  fi
}

# Sets $newer, and adds that prefix's lavapipe.
stage_newer() {
  if from_conda newer vulkan-validation-layers=1.4.341 libvulkan-headers=1.4.341 mesa-lavapipe=26.2.3; then
    newer="$drivers_dir/newer"
    add_driver lavapipe-26 "$newer/lib/libvulkan_lvp.so"
  else
    say "There is no micromamba here, so the newer headers, layer and lavapipe are NOT tested."
  fi
}

# keep_only_driver NAME: in $drivers, where "-current" may be left off.
keep_only_driver() {
  local driver
  for driver in "${drivers[@]}"; do
    case "${driver%%|*}" in
      "$1" | "$1-current")
        drivers=("$driver") not_found=()
        return
        ;;
    esac
  done
  say "--staged $1: no such driver could be staged. There are: ${drivers[*]%%|*}"
  exit 2
}

# Sets $driver_arguments to the arguments that choose $drivers.
make_driver_arguments() {
  driver_arguments=()
  local driver fields setting
  for driver in "${drivers[@]}"; do
    IFS='|' read -r -a fields <<<"$driver"
    driver_arguments+=(--driver "${fields[1]}")
    for setting in "${fields[@]:2}"; do
      case "$setting" in
        --launcher=*) driver_arguments+=(--launcher "${setting#*=}") ;;
        *) driver_arguments+=(--env "$setting") ;;
      esac
    done
  done
}
