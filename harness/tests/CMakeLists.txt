find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
set(DESCRY_NEWER_LAYER "" CACHE PATH "A prefix with a newer validation layer, which the tests then use as well")

add_subdirectory(reference)

add_executable(descry-matrix matrix/baseline_trial.cpp matrix/fuzz_trial.cpp matrix/main.cpp matrix/report.cpp
               matrix/reproducer_trial.cpp)
target_link_libraries(descry-matrix PRIVATE descry-fuzzing descry-reference-catalog)
descry_compile_by_folder(descry-matrix)
descry_optimise_lightly(descry-matrix)
# Reproducers are compiled with the headers that the suite was.
target_compile_definitions(descry-matrix PRIVATE DESCRY_REFERENCE_FOLDER="${PROJECT_BINARY_DIR}/reference"
                           DESCRY_HEADERS_FOLDER="${PROJECT_BINARY_DIR}/vulkan-headers")
add_dependencies(descry-matrix descry-reference-driver descry-fault-layer)

add_executable(descry-verdicts verdicts/main.cpp)
target_link_libraries(descry-verdicts PRIVATE descry-core descry-reference-catalog)
target_compile_definitions(descry-verdicts PRIVATE DESCRY_REFERENCE_FOLDER="${PROJECT_BINARY_DIR}/reference")
descry_optimise_lightly(descry-verdicts)
add_dependencies(descry-verdicts descry-fault-layer)

add_executable(descry-replays replays/main.cpp)
target_link_libraries(descry-replays PRIVATE descry-core)
target_compile_definitions(descry-replays PRIVATE DESCRY_HEADERS_FOLDER="${PROJECT_BINARY_DIR}/vulkan-headers")
target_compile_options(descry-replays PRIVATE -O0)

add_executable(descry-agreement agreement/main.cpp agreement/generator.cpp)
target_link_libraries(descry-agreement PRIVATE descry-core)
add_dependencies(descry-agreement descry-reference-driver)

file(GLOB sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(descry-tests ${sources})
target_link_libraries(descry-tests PRIVATE descry-core descry-fuzzing GTest::gtest rapidcheck)
target_compile_definitions(descry-tests PRIVATE DESCRY_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}"
                           DESCRY_REFERENCE_FOLDER="${PROJECT_BINARY_DIR}/reference")
# Tests are compiled far more often than they are run.
target_compile_options(descry-tests PRIVATE -O0)
descry_compile_by_folder(descry-tests)
add_dependencies(descry-tests descry-reference-driver)

list(JOIN DESCRY_DRIVERS "\n" drivers)
file(WRITE "${PROJECT_BINARY_DIR}/drivers.txt" "${drivers}\n")
set(environment "DESCRY_BUILD=${PROJECT_BINARY_DIR}" "DESCRY_NEWER_LAYER=${DESCRY_NEWER_LAYER}"
    "DESCRY_REGISTRY=${DESCRY_REGISTRY}" "DESCRY_SANITIZERS=${DESCRY_SANITIZERS}" RC_PARAMS=seed=1 PYTHONDONTWRITEBYTECODE=1)

add_test(NAME unit COMMAND descry-tests --gtest_brief=1)
set_tests_properties(unit PROPERTIES LABELS "unit;sanitize" ENVIRONMENT "${environment}")

file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name "${script}" NAME_WE)
  string(REGEX REPLACE "^test_" "" name "${name}")
  add_test(NAME "cli/${name}" COMMAND Python3::Interpreter "${script}")
  set_tests_properties("cli/${name}" PROPERTIES LABELS cli ENVIRONMENT "${environment}")
  # The label slow is for `ci/test --full`, and long for `ci/test --long`, which leaves out those labelled short.
  if(name MATCHES "^full_")
    set_tests_properties("cli/${name}" PROPERTIES LABELS "cli;slow")
  elseif(name MATCHES "^long_")
    set_tests_properties("cli/${name}" PROPERTIES LABELS "cli;long")
  endif()
endforeach()
# `ci/test --full` runs these again under the sanitizers, with a reference driver that is built the same way.
set_tests_properties(cli/arguments cli/import cli/isolation cli/layer cli/reports PROPERTIES LABELS "cli;sanitize")
set_tests_properties(cli/real_drivers cli/full_broken_calls cli/full_packages cli/long_drivers PROPERTIES PROCESSORS 2)
# Its commands configure the build again.
set_tests_properties(cli/full_manual PROPERTIES RUN_SERIAL ON)
# It only waits, so it starts first.
set_tests_properties(cli/full_queue PROPERTIES COST 1000)
add_test(NAME reference/tables COMMAND descry run --driver "${PROJECT_BINARY_DIR}/reference/driver.json" --strict-layer
                                       "$<IF:$<BOOL:${DESCRY_NEWER_LAYER}>,--layer=${DESCRY_NEWER_LAYER},--verbose>")
set_tests_properties(reference/tables PROPERTIES LABELS sanitize)

set(reference "${PROJECT_BINARY_DIR}/reference/driver.json")
add_test(NAME agreement/short COMMAND descry-agreement 5000 "${reference}")
add_test(NAME agreement/full COMMAND descry-agreement 100000 "${reference}")
set_tests_properties(agreement/short PROPERTIES LABELS "layer;short")
set_tests_properties(agreement/full PROPERTIES LABELS "layer;long")
if(DESCRY_NEWER_LAYER)
  add_test(NAME agreement/newer_layer COMMAND descry-agreement 100000 "${reference}" "${DESCRY_NEWER_LAYER}")
  set_tests_properties(agreement/newer_layer PROPERTIES LABELS "layer;slow;sanitize"
                       ENVIRONMENT DESCRY_REFERENCE_PERSONALITY=newest)
endif()

# The faults in using a layout are planted over a driver that runs shaders, and has every way to use one.
set(wrapped "")
foreach(driver IN LISTS DESCRY_DRIVERS)
  string(REPLACE "|" ";" settings "${driver}")
  list(POP_FRONT settings name manifest)
  if(name STREQUAL "lavapipe-current")
    file(READ "${manifest}" json)
    string(JSON library GET "${json}" ICD library_path)
    get_filename_component(folder "${manifest}" DIRECTORY)
    get_filename_component(library "${library}" ABSOLUTE BASE_DIR "${folder}")
    list(TRANSFORM settings PREPEND --env= REGEX "^[^-]")
    set(wrapped "--wrap=${library}" ${settings})
  endif()
endforeach()
add_test(NAME matrix/short COMMAND descry-matrix --short ${wrapped})
add_test(NAME matrix/full COMMAND descry-matrix ${wrapped})
add_test(NAME matrix/baselines COMMAND descry-matrix --baselines=2)
set_tests_properties(matrix/baselines PROPERTIES LABELS "matrix;slow" PROCESSORS 2)
set_tests_properties(matrix/short PROPERTIES LABELS "matrix;short;slow" PROCESSORS 2)
set_tests_properties(matrix/full PROPERTIES LABELS "matrix;long" PROCESSORS 2 TIMEOUT 3000)
if(DESCRY_BUILD_FUZZERS)
  add_test(NAME matrix/deep_faults COMMAND descry-matrix --fuzz=300 deep_*)
  set_tests_properties(matrix/deep_faults PROPERTIES LABELS "matrix;long" PROCESSORS 2)
endif()
add_custom_target(matrix COMMAND descry-matrix ${wrapped} USES_TERMINAL VERBATIM)
