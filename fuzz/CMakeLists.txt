# All but the targets' entry points builds with any compiler. Each folder may include those before it.
file(GLOB sources CONFIGURE_DEPENDS mutator/*.cpp engine/*.cpp campaign/*.cpp)
add_library(descry-fuzzing STATIC ${sources})
target_include_directories(descry-fuzzing PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(descry-fuzzing PUBLIC descry-core)
descry_compile_by_folder(descry-fuzzing)
target_link_libraries(descry PRIVATE descry-fuzzing)

if(DESCRY_BUILD_FUZZERS)
  add_subdirectory(targets)
endif()
