/* The start of the driver that cli/call_logger.py writes. It passes all on to the library at $DESCRY_LOGGED_DRIVER. */
#define VK_NO_PROTOTYPES
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <vulkan/vulkan_core.h>

static __thread char line[1 << 20];
static __thread size_t length;
static FILE* log_file;
static struct { uint64_t value, name; } handles[1 << 16], addresses[256];
static size_t handle_count, address_count;
static struct { VkDescriptorUpdateTemplate handle; VkDescriptorUpdateTemplateEntry entries[64]; uint32_t count; } templates[1024];
static size_t template_count;

static void log_text(const char* format, uint64_t number) {
  if (length < sizeof line - 64) length += sprintf(line + length, format, (unsigned long long)number);
}
static void log_number(uint64_t number) { log_text(" %llx", number); }
static void begin_line(const char* call) { length = sprintf(line, "%s", call); }
static void end_line(void) {
  if (log_file) fprintf(log_file, "%s\n", line);
}

/* Gives whether it can be followed. */
static int log_pointer(const void* pointer) {
  const int readable = pointer && (access(pointer, F_OK) == 0 || errno != EFAULT);
  return log_text(readable ? " &" : pointer ? " stray" : " null", 0), readable;
}

static uint64_t hash_of_line(void) {
  uint64_t hash = 0;
  for (size_t i = 0; i < length; ++i) hash = hash * 1000003 + line[i];
  return hash;
}

/* Objects that were made alike are told apart by their order. */
static void name_handle(uint64_t handle) {
  uint64_t name = hash_of_line();
  for (size_t i = 0; i < handle_count; ++i) name += handles[i].name == name;
  handles[handle_count].value = handle, handles[handle_count++].name = name;
}

static void log_handle(uint64_t handle) {
  size_t i = handle_count;
  while (i > 0 && handles[i - 1].value != handle) --i;
  log_text(!handle ? " none" : i == 0 ? " unknown" : " #%llx", i == 0 ? 0 : handles[i - 1].name);
}

static void name_address(uint64_t address) {
  addresses[address_count].value = address, addresses[address_count++].name = hash_of_line();
}

static void log_address(uint64_t address) {
  uint64_t base = 0, name = 0;
  for (size_t i = 0; i < address_count; ++i)
    if (addresses[i].value <= address && addresses[i].value >= base) base = addresses[i].value, name = addresses[i].name;
  log_text(" @%llx", name), log_number(address - base);
}

static void keep_template(VkDescriptorUpdateTemplate handle, const VkDescriptorUpdateTemplateCreateInfo* info) {
  templates[template_count].handle = handle, templates[template_count].count = info->descriptorUpdateEntryCount;
  memcpy(templates[template_count++].entries, info->pDescriptorUpdateEntries,
         info->descriptorUpdateEntryCount * sizeof *info->pDescriptorUpdateEntries);
}

static void log_chain(const void* link);
static void log_VkDescriptorImageInfo(const VkDescriptorImageInfo* v, int selector);
static void log_VkDescriptorBufferInfo(const VkDescriptorBufferInfo* v, int selector);

static void log_template_data(VkDescriptorUpdateTemplate handle, const void* data) {
  size_t t = template_count - 1;
  while (templates[t].handle != handle) --t;
  for (const VkDescriptorUpdateTemplateEntry* e = templates[t].entries; e < templates[t].entries + templates[t].count; ++e) {
    const VkDescriptorType type = e->descriptorType;
    for (uint32_t i = 0; i < e->descriptorCount; ++i) {
      const void* item = (const char*)data + e->offset + i * e->stride;
      if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) log_number(((const uint8_t*)data)[e->offset + i]);
      else if (type <= VK_DESCRIPTOR_TYPE_STORAGE_IMAGE || type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) log_VkDescriptorImageInfo(item, 0);
      else if (type >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC) log_VkDescriptorBufferInfo(item, 0);
      else log_handle(*(const uint64_t*)item);
    }
  }
}

static PFN_vkVoidFunction intercept(const char* name, PFN_vkVoidFunction next);
static PFN_vkGetDeviceProcAddr next_device_address;

static PFN_vkVoidFunction device_address(VkDevice device, const char* name) {
  return strcmp(name, "vkGetDeviceProcAddr") ? intercept(name, next_device_address(device, name)) : (PFN_vkVoidFunction)device_address;
}

static void* logged(const char* name) {
  if (!log_file && getenv("DESCRY_CALL_LOG")) log_file = fopen(getenv("DESCRY_CALL_LOG"), "w");
  return dlsym(dlopen(getenv("DESCRY_LOGGED_DRIVER"), RTLD_NOW | RTLD_NODELETE), name);
}

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  if (*version > 5) *version = 5;
  return ((VkResult(*)(uint32_t*))logged("vk_icdNegotiateLoaderICDInterfaceVersion"))(version);
}

PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char* name) {
  return ((PFN_vkGetInstanceProcAddr)logged("vk_icdGetPhysicalDeviceProcAddr"))(instance, name);
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  if (!strncmp(name, "vk_icd", 6)) return NULL;
  const PFN_vkVoidFunction next = ((PFN_vkGetInstanceProcAddr)logged("vk_icdGetInstanceProcAddr"))(instance, name);
  if (strcmp(name, "vkGetDeviceProcAddr")) return next;
  return next_device_address = (PFN_vkGetDeviceProcAddr)next, (PFN_vkVoidFunction)device_address;
}
