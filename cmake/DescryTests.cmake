# descry_add_tests(NAME <name> DRIVER <target or manifest> [EXPECTATIONS <file, folder or none>]
#                  [ENVIRONMENT <NAME=VALUE>...] [LAUNCHER <command> [<argument>...]] [LABELS <label>...]
#                  [OPTIONS <option>...])
#
# Adds the test <name>/<table> for each table. With EXPECTATIONS it also adds the test <name>/expectations, which fails
# on a stale entry, and the target <name>-update-expectations. Nothing is run while configuring.
include_guard(GLOBAL)

function(descry_add_tests)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "NAME;DRIVER;EXPECTATIONS" "ENVIRONMENT;LAUNCHER;LABELS;OPTIONS")
  if(arg_UNPARSED_ARGUMENTS OR NOT arg_NAME OR NOT arg_DRIVER)
    message(FATAL_ERROR "descry_add_tests needs NAME and DRIVER, and may have EXPECTATIONS, ENVIRONMENT, LAUNCHER, "
                        "LABELS and OPTIONS. It got: ${ARGV}")
  endif()
  if(NOT TARGET Descry::descry-gtest)
    message(FATAL_ERROR "descry_add_tests needs descry-gtest, but Descry was built with DESCRY_BUILD_GTEST off.")
  endif()
  string(REGEX REPLACE "[^A-Za-z0-9_.+-]" "-" stem "${arg_NAME}")

  if(TARGET "${arg_DRIVER}")
    # A manifest of its own, so that the loader opens the library just built and no other.
    set(manifest "${CMAKE_CURRENT_BINARY_DIR}/descry/${stem}$<$<BOOL:$<CONFIG>>:-$<CONFIG>>.json")
    file(GENERATE OUTPUT "${manifest}" CONTENT "{\"file_format_version\": \"1.0.0\", \"ICD\": {
  \"library_path\": \"$<TARGET_FILE:${arg_DRIVER}>\", \"api_version\": \"1.4.0\"}}\n")
  elseif(NOT arg_DRIVER MATCHES "\\.json$|\\$<")
    message(FATAL_ERROR "descry_add_tests: DRIVER ${arg_DRIVER} is neither a target defined so far nor a .json manifest.")
  elseif(IS_ABSOLUTE "${arg_DRIVER}" OR arg_DRIVER MATCHES "^\\$<")
    set(manifest "${arg_DRIVER}")
  elseif(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${arg_DRIVER}")
    set(manifest "${CMAKE_CURRENT_SOURCE_DIR}/${arg_DRIVER}")
  else()
    set(manifest "${CMAKE_CURRENT_BINARY_DIR}/${arg_DRIVER}")
  endif()

  set(emulator "")
  if(CMAKE_CROSSCOMPILING)
    set(emulator ${CMAKE_CROSSCOMPILING_EMULATOR})
  endif()
  # A program under emulation cannot start its workers without the emulator.
  if(NOT arg_LAUNCHER)
    set(arg_LAUNCHER ${emulator})
  endif()

  list(TRANSFORM arg_ENVIRONMENT PREPEND --env=)
  set(options "--driver=${manifest}" ${arg_ENVIRONMENT} ${arg_OPTIONS})
  if(arg_LAUNCHER)
    # A single value that is no file is a whole command line. Otherwise each value is one word, whatever it holds.
    list(LENGTH arg_LAUNCHER words)
    if(words GREATER 1 OR EXISTS "${arg_LAUNCHER}")
      list(TRANSFORM arg_LAUNCHER REPLACE "'" "'\"'\"'")
      list(JOIN arg_LAUNCHER "' '" arg_LAUNCHER)
      set(arg_LAUNCHER "'${arg_LAUNCHER}'")
    endif()
    list(APPEND options "--launcher=${arg_LAUNCHER}")
  endif()
  get_property(suites GLOBAL PROPERTY DESCRY_TABLES)
  if(arg_EXPECTATIONS STREQUAL "none")
    list(APPEND options --expectations=none)
  elseif(arg_EXPECTATIONS)
    get_filename_component(expectations "${arg_EXPECTATIONS}" ABSOLUTE)
    list(APPEND options "--expectations=${expectations}")
    list(APPEND suites expectations)
    set(shared ${options})
    list(REMOVE_ITEM shared --optional)
    add_custom_target(${stem}-update-expectations
                      COMMAND ${emulator} $<TARGET_FILE:Descry::descry> run ${shared} --update-expectations
                      USES_TERMINAL VERBATIM)
    if(TARGET "${arg_DRIVER}")
      add_dependencies(${stem}-update-expectations "${arg_DRIVER}")
    endif()
  endif()

  foreach(suite IN LISTS suites)
    add_test(NAME "${arg_NAME}/${suite}"
             COMMAND ${emulator} $<TARGET_FILE:Descry::descry-gtest> "--gtest_filter=${suite}.*" --gtest_brief=1
                     --skip-status=77 ${options})
    set_tests_properties("${arg_NAME}/${suite}" PROPERTIES SKIP_RETURN_CODE 77)
    set_property(TEST "${arg_NAME}/${suite}" PROPERTY LABELS descry "${arg_NAME}" ${arg_LABELS})
  endforeach()
endfunction()
