# A driver's build may have fetched its own copy.
if(NOT TARGET GTest::gtest)
  find_package(GTest REQUIRED)
endif()
add_executable(descry-gtest main.cpp)
add_executable(Descry::descry-gtest ALIAS descry-gtest)
target_link_libraries(descry-gtest PRIVATE descry-core GTest::gtest)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

set(drivers ${DESCRY_DRIVERS})
set(leniency "")
if(NOT drivers)
  # An installed driver need not have its hardware in this machine.
  set(leniency --optional)
  file(GLOB manifests /etc/vulkan/icd.d/*.json /usr/share/vulkan/icd.d/*.json /usr/local/share/vulkan/icd.d/*.json)
  foreach(manifest IN LISTS manifests)
    get_filename_component(name "${manifest}" NAME_WLE)
    list(APPEND drivers "${name}|${manifest}")
  endforeach()
endif()

foreach(driver IN LISTS drivers)
  string(REPLACE "|" ";" settings "${driver}")
  list(POP_FRONT settings name manifest)
  set(launcher ${settings})
  list(FILTER launcher INCLUDE REGEX "^--launcher=")
  list(FILTER settings EXCLUDE REGEX "^--launcher=")
  list(TRANSFORM launcher REPLACE "^--launcher=" "")
  # cli/real_drivers runs all of them anyway. One that needs a launcher and one that does not stand for the rest.
  set(length "")
  if(DESCRY_BUILD_TESTS AND NOT name MATCHES "^(honeykrisp|swiftshader)$")
    set(length long)
  endif()
  descry_add_tests(NAME "driver/${name}" DRIVER "${manifest}" ENVIRONMENT ${settings} LAUNCHER ${launcher}
                   LABELS driver "${name}" ${length} OPTIONS --strict-layer ${leniency})
endforeach()
