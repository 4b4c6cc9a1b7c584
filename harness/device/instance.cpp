#include "device/instance.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "base/version.hpp"
#include "device/device_info.hpp"
#include "device/runtime.hpp"
#include "os/libraries.hpp"
#include "os/process.hpp"

namespace descry {
namespace {

constexpr size_t kMaxMessages = 64;
constexpr std::string_view kLayerRemedy =
    "Install it (Debian: vulkan-validationlayers), point --layer or VK_LAYER_PATH at it, or pass --no-layer.";
constexpr std::string_view kDriverRemedy =
    "Install a driver, or name a driver's manifest with --driver; ci/check-driver fetches some that need no GPU.";

template <typename Item, typename Enumerate>
std::vector<Item> enumerated(Enumerate enumerate) {
  uint32_t count = 0;
  if (enumerate(&count, nullptr) != VK_SUCCESS) return {};
  std::vector<Item> items(count);
  if (count > 0 && enumerate(&count, items.data()) < 0) return {};
  items.resize(count);
  return items;
}

std::set<std::string> namesOf(const std::vector<VkExtensionProperties>& extensions) {
  std::set<std::string> names;
  for (const VkExtensionProperties& extension : extensions) names.insert(textIn(extension.extensionName));
  return names;
}

std::string versionText(uint32_t v) {
  return sprint("{}.{}.{}", v >> 22, VK_API_VERSION_MINOR(v), VK_API_VERSION_PATCH(v));
}

std::string driverVersionText(uint32_t v, uint32_t driverId) {
  if (driverId != VK_DRIVER_ID_NVIDIA_PROPRIETARY) return versionText(v);
  return sprint("{}.{}.{}", v >> 22, v >> 14 & 0xff, v >> 6 & 0xff);
}

// The version of the validation layer among these, or 0.
uint32_t validationAmong(const std::vector<VkLayerProperties>& layers) {
  const auto found = std::ranges::find_if(
      layers, [](const VkLayerProperties& layer) { return textIn(layer.layerName) == kLayerName; });
  return found == layers.end() ? 0 : found->specVersion;
}

// The loader only repeats what a manifest says, and a manifest may have led it to another release's library.
uint32_t versionOfLoadedLayer() {
  const auto enumerate = reinterpret_cast<PFN_vkEnumerateInstanceLayerProperties>(
      os::symbolIfLoaded(os::kLayerLibrary, "vkEnumerateInstanceLayerProperties"));
  return enumerate ? validationAmong(enumerated<VkLayerProperties>(enumerate)) : 0;
}

// The suite alone says when the layer is on. Other layers that the user has asked for stay.
void dropInheritedLayer() {
  for (const auto& [variable, separator] :
       {std::pair("VK_INSTANCE_LAYERS", os::kPathSeparator), {"VK_LOADER_LAYERS_ENABLE", ','}}) {
    const char* list = std::getenv(variable);
    if (!list) continue;
    std::vector<std::string> others;
    for (const std::string_view name : split(list, separator))
      if (!globMatches(lowercase(name), lowercase(kLayerName))) others.emplace_back(name);
    os::setVariable(variable, join(others, {&separator, 1}));
  }
}

}  // namespace

Instance::Instance(uint32_t apiMinor, bool withLayer, CallObserver& observer)
    : vk(observer, call_), hostMemory_(std::make_unique<HostMemory>()) {
  dropInheritedLayer();
  create(apiMinor, withLayer);
  if (const uint32_t loaded = withLayer ? versionOfLoadedLayer() : 0; loaded != 0 && loaded != layerVersion_) {
    destroy();
    layerVersion_ = loaded;
    create(apiMinor, withLayer);
  }
  physicalDevices_ = enumerated<VkPhysicalDevice>([&](uint32_t* count, VkPhysicalDevice* devices) {
    return DESCRY_CALL(vk, vkEnumeratePhysicalDevices, vk.instance, count, devices);
  });
  if (physicalDevices_.empty()) {
    destroy();
    throw SetupError(sprint("no Vulkan device was found{}. {}", loaderErrors(), kDriverRemedy));
  }
  const auto activeLayers = [&](uint32_t* count, VkLayerProperties* layers) {
    return DESCRY_CALL(vk, vkEnumerateDeviceLayerProperties, physicalDevices_[0], count, layers);
  };
  if (!withLayer && validationAmong(enumerated<VkLayerProperties>(activeLayers)) != 0) {
    destroy();
    throw SetupError(
        "the loader turns the validation layer on where it must be off. Look for VK_LOADER_LAYERS_ENABLE, or for a "
        "vk_loader_settings.json such as Vulkan Configurator writes.");
  }
}

// NOLINTNEXTLINE(bugprone-exception-escape): an instance has the calls that destroy it.
Instance::~Instance() { destroy(); }

void Instance::destroy() {
  if (messenger_) DESCRY_CALL(vk, vkDestroyDebugUtilsMessengerEXT, vk.instance, messenger_, nullptr);
  DESCRY_CALL(vk, vkDestroyInstance, vk.instance, nullptr);
  vk.instance = VK_NULL_HANDLE;
}

void Instance::create(uint32_t apiMinor, bool withLayer) {
  const auto instanceExtensions = [&](const char* layer) {
    return namesOf(enumerated<VkExtensionProperties>([&](uint32_t* count, VkExtensionProperties* items) {
      return DESCRY_CALL(vk, vkEnumerateInstanceExtensionProperties, layer, count, items);
    }));
  };
  apiMinor_ =
      vk.has("vkEnumerateInstanceVersion") ? std::min(apiMinor, VK_API_VERSION_MINOR(VK_HEADER_VERSION_COMPLETE)) : 0;

  std::set<std::string> offered = instanceExtensions(nullptr);
  if (withLayer) {
    if (layerVersion_ == 0)
      layerVersion_ = validationAmong(enumerated<VkLayerProperties>([&](uint32_t* count, VkLayerProperties* layers) {
        return DESCRY_CALL(vk, vkEnumerateInstanceLayerProperties, count, layers);
      }));
    if (layerVersion_ == 0) throw SetupError(sprint("the Khronos validation layer was not found. {}", kLayerRemedy));
    apiMinor_ = std::min(apiMinor_, VK_API_VERSION_MINOR(layerVersion_));
    offered.merge(instanceExtensions(kLayerName));
    // After ten repeats of a message the layer would fall silent, and stop holding back the call.
    os::setVariable("VK_KHRONOS_VALIDATION_ENABLE_MESSAGE_LIMIT", "false");
    os::setVariable("VK_KHRONOS_VALIDATION_DUPLICATE_MESSAGE_LIMIT", "0");
    os::unsetVariable("VK_LAYER_DUPLICATE_MESSAGE_LIMIT");
  }
  std::vector<const char*> extensions;
  const auto enable = [&](const char* name) { return offered.contains(name) && extensions.emplace_back(name); };
  const bool debugUtils = enable(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
  const bool portability = enable(VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME);
  hasProperties2_ = enable(VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME);

  // With handle wrapping on, the driver would get a deep copy of each input and never see the suite's own pointers.
  std::vector<VkValidationFeatureDisableEXT> disabled = {VK_VALIDATION_FEATURE_DISABLE_UNIQUE_HANDLES_EXT,
                                                         VK_VALIDATION_FEATURE_DISABLE_SHADER_VALIDATION_CACHE_EXT};
  // The only call that the suite makes from several threads is the query, which needs no synchronisation.
  disabled.push_back(VK_VALIDATION_FEATURE_DISABLE_THREAD_SAFETY_EXT);
  // An older layer's object tracker steps through every descriptor of a query, which takes seconds at large counts, and
  // follows pImmutableSamplers on types that must ignore it. It makes none of the checks on layouts and pools.
  if (layerVersion_ < VK_MAKE_API_VERSION(0U, 1U, 3U, 281U))
    disabled.push_back(VK_VALIDATION_FEATURE_DISABLE_OBJECT_LIFETIMES_EXT);
  const VkValidationFeaturesEXT validation{.sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
                                           .disabledValidationFeatureCount = static_cast<uint32_t>(disabled.size()),
                                           .pDisabledValidationFeatures = disabled.data()};
  const void* chain = withLayer && enable(VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME) ? &validation : nullptr;
  VkDebugUtilsMessengerCreateInfoEXT messenger{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .pNext = chain,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = onMessage,
      .pUserData = this};
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                      .apiVersion = VK_MAKE_API_VERSION(0U, 1U, apiMinor_, 0U)};
  const VkInstanceCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
      .pNext = debugUtils ? &messenger : chain,
      .flags = portability ? VkInstanceCreateFlags{VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR} : 0,
      .pApplicationInfo = &application,
      .enabledLayerCount = withLayer ? 1U : 0U,
      .ppEnabledLayerNames = &kLayerName,
      .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
      .ppEnabledExtensionNames = extensions.data()};
  VkInstance created = VK_NULL_HANDLE;
  const VkResult result = DESCRY_CALL(vk, vkCreateInstance, &info, nullptr, &created);
  // Some drivers refuse an application that knows a newer Vulkan than they do.
  if (result == VK_ERROR_INCOMPATIBLE_DRIVER && apiMinor_ > 0) return create(apiMinor_ - 1, withLayer);
  if (result == VK_ERROR_LAYER_NOT_PRESENT)
    throw SetupError(sprint("the Khronos validation layer did not load{}. {}", loaderErrors(), kLayerRemedy));
  if (result != VK_SUCCESS)
    throw SetupError(
        sprint("no Vulkan driver could be started: {}{}. {}", nameOf(result), loaderErrors(), kDriverRemedy));

  vk.instance = created;
  messenger.pNext = nullptr;
  if (debugUtils) DESCRY_CALL(vk, vkCreateDebugUtilsMessengerEXT, vk.instance, &messenger, nullptr, &messenger_);
}

VkBool32 Instance::onMessage(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT type,
                             const VkDebugUtilsMessengerCallbackDataEXT* data, void* self) {
  Instance& instance = *static_cast<Instance*>(self);
  const std::string_view id = data->pMessageIdName ? data->pMessageIdName : "";
  const char* text = data->pMessage ? data->pMessage : "";
  const std::lock_guard lock(instance.mutex_);
  // The loader and drivers speak through the same channel as the layer.
  if ((type & VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT) == 0 || id == "Loader Message") {
    if (instance.loaderErrors_.size() < 4) instance.loaderErrors_.emplace(trim(text));
    return VK_FALSE;
  }
  if (id.starts_with("WARNING-")) return VK_FALSE;
  const auto same = [&](const LayerMessage& message) { return message.id == id; };
  if (instance.messages_.size() < kMaxMessages && std::ranges::none_of(instance.messages_, same))
    instance.messages_.push_back({std::string(id), text, instance.call_.load()});
  instance.hasMessages_ = true;
  return instance.stop_ ? VK_TRUE : VK_FALSE;
}

std::vector<LayerMessage> Instance::takeMessages() {
  const std::lock_guard lock(mutex_);
  hasMessages_ = false;
  return std::exchange(messages_, {});
}

std::string Instance::loaderErrors() {
  const std::lock_guard lock(mutex_);
  return loaderErrors_.empty()
             ? ""
             : sprint(" (the loader says: {})", join({loaderErrors_.begin(), loaderErrors_.end()}, "; "));
}

std::set<std::string> Instance::extensionsOf(VkPhysicalDevice device) {
  return namesOf(enumerated<VkExtensionProperties>([&](uint32_t* count, VkExtensionProperties* items) {
    const VkResult result = DESCRY_CALL(vk, vkEnumerateDeviceExtensionProperties, device, nullptr, count, items);
    // To go on without them would skip most cases.
    if (result < 0) throw SetupError(sprint("vkEnumerateDeviceExtensionProperties returned {}", nameOf(result)));
    return result;
  }));
}

uint32_t Instance::apiMinorOf(VkPhysicalDevice device) {
  return std::min(apiMinor_, VK_API_VERSION_MINOR(properties(device, nullptr).apiVersion));
}

bool Instance::hasChainedQueries(VkPhysicalDevice device) { return hasProperties2_ || apiMinorOf(device) >= 1; }

VkPhysicalDeviceProperties Instance::properties(VkPhysicalDevice device, void* chain) {
  VkPhysicalDeviceProperties2 all{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = chain};
  if (!chain || !hasChainedQueries(device))
    DESCRY_CALL(vk, vkGetPhysicalDeviceProperties, device, &all.properties);
  else if (apiMinorOf(device) >= 1)
    DESCRY_CALL(vk, vkGetPhysicalDeviceProperties2, device, &all);
  else
    DESCRY_CALL(vk, vkGetPhysicalDeviceProperties2KHR, device, &all);
  if (all.properties.apiVersion == 0) throw SetupError("the driver does not report its properties");
  return all.properties;
}

void Instance::features(VkPhysicalDevice device, VkPhysicalDeviceFeatures2& features) {
  constexpr VkBool32 kUnwritten = 2;
  features.features.robustBufferAccess = kUnwritten;
  if (!hasChainedQueries(device))
    DESCRY_CALL(vk, vkGetPhysicalDeviceFeatures, device, &features.features);
  else if (apiMinorOf(device) >= 1)
    DESCRY_CALL(vk, vkGetPhysicalDeviceFeatures2, device, &features);
  else
    DESCRY_CALL(vk, vkGetPhysicalDeviceFeatures2KHR, device, &features);
  if (features.features.robustBufferAccess == kUnwritten) throw SetupError("the driver does not report its features");
}

DeviceInfo Instance::describe(uint32_t index) {
  VkPhysicalDevice device = physicalDevices_.at(index);
  VkPhysicalDeviceDriverProperties driver{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  const bool named = apiMinorOf(device) >= 2 || extensionsOf(device).contains(VK_KHR_DRIVER_PROPERTIES_EXTENSION_NAME);
  const VkPhysicalDeviceProperties p = properties(device, named ? &driver : nullptr);
  DeviceInfo info{
      .index = index,
      .name = textIn(p.deviceName),
      .driver = textIn(driver.driverName),
      .driverInfo = textIn(driver.driverInfo),
      .apiVersion = versionText(p.apiVersion),
      .layerVersion = layerVersion_ != 0 ? versionText(layerVersion_) : "",
      .vendorId = p.vendorID,
      .deviceId = p.deviceID,
      .isGpu = p.deviceType != VK_PHYSICAL_DEVICE_TYPE_CPU && p.deviceType != VK_PHYSICAL_DEVICE_TYPE_OTHER};
  // Copied as a number: drivers newer than the headers have ids outside the enumeration.
  std::memcpy(&info.driverId, &driver.driverID, sizeof info.driverId);
  info.driverVersion = versionIn(info.driverInfo);
  if (info.driverVersion.empty()) info.driverVersion = driverVersionText(p.driverVersion, info.driverId);
  if (info.driver.empty()) info.driver = info.name;
  info.pretendedBy = pretenderOf(info);
  return info;
}

}  // namespace descry
