# Feedback comes from the extra counters and from the driver, so the suite needs no instrumented copy of itself:
# the ordinary objects are linked with libFuzzer's runtime. With DESCRY_FUZZ_ENGINE, all flags come from outside.
set(engine "${DESCRY_FUZZ_ENGINE}")
if(NOT engine)
  find_program(DESCRY_CLANG NAMES clang++-19 clang++-20 clang++-21 clang++-18 clang++-17 clang++-16 clang++)
  foreach(name libclang_rt.fuzzer.a libclang_rt.fuzzer-${CMAKE_SYSTEM_PROCESSOR}.a)
    execute_process(COMMAND "${DESCRY_CLANG}" -print-file-name=${name} OUTPUT_VARIABLE path
                    OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    if(IS_ABSOLUTE "${path}")
      set(engine "${path}")
    endif()
  endforeach()
  if(NOT engine)
    message(FATAL_ERROR "The fuzz targets need clang 16 or later with libFuzzer (Debian: clang-19 libclang-rt-19-dev).")
  endif()
endif()
separate_arguments(engine)

add_custom_target(descry-fuzzers)
add_library(descry-driver-target OBJECT driver.cpp)
target_link_libraries(descry-driver-target PUBLIC descry-fuzzing)
foreach(kind Query Sequence Layer Program)
  string(TOLOWER descry-fuzz-${kind} target)
  add_executable(${target} kind.cpp)
  target_compile_definitions(${target} PRIVATE DESCRY_FUZZ_KIND=${kind})
  target_link_libraries(${target} PRIVATE descry-driver-target ${engine})
  # An instrumented driver reports its edges to the runtime in this program.
  set_target_properties(${target} PROPERTIES ENABLE_EXPORTS ON)
  # A packaged target has its libraries beside it. Unlike DT_RUNPATH, DT_RPATH also serves the driver and the layer.
  set_property(TARGET ${target} APPEND PROPERTY BUILD_RPATH "$ORIGIN/vulkan")
  target_link_options(${target} PRIVATE LINKER:--disable-new-dtags)
  add_dependencies(descry-fuzzers ${target})
endforeach()

if(DESCRY_FUZZ_ENGINE)
  add_executable(descry-fuzz-parsers parsers.cpp)
  set_property(TARGET descry-fuzz-parsers APPEND PROPERTY BUILD_RPATH "$ORIGIN/vulkan")
  if(NOT TARGET descry-reference-driver)
    add_subdirectory("${PROJECT_SOURCE_DIR}/harness/tests/reference" reference)
  endif()
  target_link_libraries(descry-fuzz-parsers PRIVATE descry-fuzzing ${engine})
  add_dependencies(descry-fuzzers descry-fuzz-parsers)
elseif(NOT DESCRY_SANITIZERS)
  # Clang compiles the parsers again. Their objects come first in the link, and so replace the libraries' own.
  # The stack's depth and the cache of the vptr check vary with random addresses, and would keep a run from repeating.
  set(flags -std=c++20 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
      -fno-sanitize-coverage=stack-depth -fno-sanitize=vptr)
  set(includes "$<TARGET_PROPERTY:descry-fuzzing,INCLUDE_DIRECTORIES>")
  set(includes "$<FILTER:$<REMOVE_DUPLICATES:${includes}>,EXCLUDE,^/usr/include$>")
  set(objects "")
  foreach(source harness/model/case/case_file harness/model/case/case_reader harness/model/case/count harness/base/document
          harness/base/json_document harness/applications/import/collector harness/applications/import/fossilize harness/applications/import/gfxreconstruct
          harness/applications/import/create_info harness/applications/import/pools harness/applications/import/records harness/applications/limits/vulkan_profile
          harness/reports/json_reader harness/model/case/names harness/model/case/scope harness/base/version harness/results/expectation_reader
          fuzz/engine/record fuzz/mutator/input fuzz/targets/parsers)
    # Only an object of its own can be replaced.
    set_source_files_properties("${PROJECT_SOURCE_DIR}/${source}.cpp" TARGET_DIRECTORY descry-core descry-fuzzing
                                PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    cmake_path(GET source FILENAME name)
    set(object "${CMAKE_CURRENT_BINARY_DIR}/${name}.o")
    add_custom_command(
      OUTPUT "${object}"
      COMMAND ${CMAKE_CXX_COMPILER_LAUNCHER} "${DESCRY_CLANG}" ${flags} "-I$<JOIN:${includes},;-I>" -MD -MF "${object}.d"
              -c "${PROJECT_SOURCE_DIR}/${source}.cpp" -o "${object}"
      DEPENDS "${PROJECT_SOURCE_DIR}/${source}.cpp"
      DEPFILE "${object}.d"
      COMMENT "Building ${source}.cpp with sanitizers"
      COMMAND_EXPAND_LISTS VERBATIM)
    list(APPEND objects "${object}")
  endforeach()
  set(program "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/descry-fuzz-parsers")
  add_custom_command(
    OUTPUT "${program}"
    COMMAND "${DESCRY_CLANG}" ${flags} ${objects} $<TARGET_FILE:descry-core> ${ZLIB_LIBRARIES} -o "${program}"
    DEPENDS ${objects} descry-core
    VERBATIM)
  add_custom_target(descry-parser-target ALL DEPENDS "${program}")
  add_dependencies(descry-fuzzers descry-parser-target)
endif()
