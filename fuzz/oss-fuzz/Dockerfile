# Copy this file and project.yaml to .clusterfuzzlite/. For OSS-Fuzz, run new-project.sh.
# Older base images lack Vulkan-Headers 1.3.239.
FROM gcr.io/oss-fuzz-base/base-builder:ubuntu-24-04
RUN apt-get update && apt-get install -y --no-install-recommends cmake ninja-build libvulkan-dev \
    vulkan-validationlayers glslang-tools libfmt-dev libtomlplusplus-dev nlohmann-json3-dev libcli11-dev libcereal-dev \
    zlib1g-dev
COPY . $SRC/descry
WORKDIR $SRC/descry
RUN echo 'exec "$SRC/descry/fuzz/oss-fuzz/build.sh"' >"$SRC/build.sh"
