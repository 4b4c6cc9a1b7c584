# Nothing here links to the suite: a mistake shared by both would hide itself.

add_library(descry-reference-catalog STATIC catalog/catalog.cpp catalog/personalities.cpp)
target_include_directories(descry-reference-catalog PUBLIC catalog)
target_link_libraries(descry-reference-catalog PUBLIC Vulkan::Headers)
target_compile_features(descry-reference-catalog PUBLIC cxx_std_20)
set_target_properties(descry-reference-catalog PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

# A library for the Vulkan loader, and its manifest at reference/<manifest>.json.
function(descry_add_icd target manifest)
  add_library(${target} MODULE ${ARGN})
  target_link_libraries(${target} PRIVATE descry-reference-catalog)
  target_compile_definitions(${target} PRIVATE VK_NO_PROTOTYPES)
  set_target_properties(${target} PROPERTIES
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/reference)
  file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/reference/${manifest}.json
    INPUT ${CMAKE_CURRENT_SOURCE_DIR}/manifest.json.in TARGET ${target})
endfunction()

descry_add_icd(descry-reference-driver driver
  driver/admission.cpp
  driver/allocate.cpp
  driver/bindings.cpp
  driver/capacity.cpp
  driver/creation_crashes.cpp
  driver/deep_faults.cpp
  driver/descriptor_types.cpp
  driver/device.cpp
  driver/entry_points.cpp
  driver/extensions.cpp
  driver/features.cpp
  driver/formats.cpp
  driver/host_memory.cpp
  driver/instance.cpp
  driver/layout.cpp
  driver/offsets.cpp
  driver/pool.cpp
  driver/properties.cpp
  driver/refusals.cpp
  driver/support.cpp)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS wrapper/*.cpp)
descry_add_icd(descry-fault-layer wrapper ${sources})
target_link_libraries(descry-fault-layer PRIVATE ${CMAKE_DL_LIBS})
