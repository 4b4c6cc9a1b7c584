#pragma once

namespace descry {

constexpr const char* kLayerName = "VK_LAYER_KHRONOS_validation";
constexpr const char* kLayerManifest = "VkLayer_khronos_validation.json";

}  // namespace descry
