find_package(GTest REQUIRED)
add_executable(descry-gtest main.cpp)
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

file(GLOB tables CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/cases/*.toml" "${PROJECT_SOURCE_DIR}/corpus/*.toml")
foreach(driver IN LISTS drivers)
  string(REPLACE "|" ";" settings "${driver}")
  list(POP_FRONT settings name manifest)
  list(TRANSFORM settings PREPEND --env=)
  foreach(table IN LISTS tables)
    get_filename_component(table "${table}" NAME_WE)
    add_test(NAME "driver/${name}/${table}"
             COMMAND descry-gtest "--gtest_filter=${table}.*" --gtest_brief=1 "--driver=${manifest}" ${settings}
                     --strict-layer --skip-status=77 ${leniency})
    set_tests_properties("driver/${name}/${table}" PROPERTIES LABELS "driver;${name}" SKIP_RETURN_CODE 77)
  endforeach()
endforeach()
