find_package(Threads REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(tomlplusplus 3.3 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(cereal REQUIRED)
find_package(ZLIB REQUIRED)

# Only the headers: the loader is opened at run time.
if(DESCRY_VULKAN_HEADERS)
  # A copy, since the prefix may hold other libraries' headers too.
  file(COPY "${DESCRY_VULKAN_HEADERS}/include/vulkan" "${DESCRY_VULKAN_HEADERS}/include/vk_video"
       DESTINATION "${PROJECT_BINARY_DIR}/vulkan-headers")
  set(Vulkan_INCLUDE_DIR "${PROJECT_BINARY_DIR}/vulkan-headers" CACHE PATH "" FORCE)
endif()
find_package(Vulkan 1.3.239 REQUIRED)
if(DESCRY_VULKAN_HEADERS)
  set(DESCRY_REGISTRY "${DESCRY_VULKAN_HEADERS}/share/vulkan/registry/validusage.json")
else()
  get_filename_component(DESCRY_REGISTRY "${Vulkan_INCLUDE_DIR}/../share/vulkan/registry/validusage.json" ABSOLUTE)
endif()

# Lets a target compile a library's header-only form, and so not depend on its shared library.
function(descry_use_headers target)
  foreach(library IN LISTS ARGN)
    target_include_directories(${target} SYSTEM PUBLIC $<TARGET_PROPERTY:${library},INTERFACE_INCLUDE_DIRECTORIES>)
  endforeach()
endfunction()
