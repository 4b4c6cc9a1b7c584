#pragma once

namespace descry {

constexpr const char* kLayerName = "VK_LAYER_KHRONOS_validation";
constexpr const char* kLayerManifest = "VkLayer_khronos_validation.json";
constexpr const char* kLayerLibrary = "libVkLayer_khronos_validation.so";

}  // namespace descry
