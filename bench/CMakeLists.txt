find_package(benchmark REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(descry-bench ${sources})
target_link_libraries(descry-bench PRIVATE descry-fuzzing benchmark::benchmark)
target_compile_definitions(descry-bench PRIVATE DESCRY_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}"
                           DESCRY_REFERENCE_FOLDER="${PROJECT_BINARY_DIR}/reference")
add_dependencies(descry-bench descry descry-fuzz-query descry-reference-driver)
