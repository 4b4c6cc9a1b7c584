# A driver's build, with Descry among its tests.
cmake_minimum_required(VERSION 3.21)
project(ExampleDriver LANGUAGES CXX)
enable_testing()

# Your driver goes here. This example builds Descry's reference driver.
set(DRIVER_SOURCE "${PROJECT_SOURCE_DIR}/../../harness/tests/reference" CACHE PATH "The driver's source")
set(DRIVER_ENVIRONMENT "" CACHE STRING "NAME=VALUE for the driver under test")
find_package(Vulkan REQUIRED)
add_subdirectory("${DRIVER_SOURCE}" driver)

set(DESCRY_URL "" CACHE STRING "Descry's git repository; empty for an installed Descry")
set(DESCRY_TAG main CACHE STRING "A commit or tag of it")
if(DESCRY_URL)
  include(FetchContent)
  FetchContent_Declare(Descry GIT_REPOSITORY "${DESCRY_URL}" GIT_TAG "${DESCRY_TAG}")
  FetchContent_MakeAvailable(Descry)
else()
  find_package(Descry REQUIRED)
endif()

descry_add_tests(NAME layouts
                 DRIVER descry-reference-driver
                 EXPECTATIONS known-defects.toml
                 ENVIRONMENT ${DRIVER_ENVIRONMENT})
