file(GLOB_RECURSE embedded CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
     "${PROJECT_SOURCE_DIR}/cases/*.toml" "${PROJECT_SOURCE_DIR}/corpus/*.toml"
     "${PROJECT_SOURCE_DIR}/expectations/*.toml" "${PROJECT_SOURCE_DIR}/harness/*.[ch]"
     "${PROJECT_SOURCE_DIR}/harness/reports/page/*")
list(FILTER embedded EXCLUDE REGEX "^harness/tests/")
list(JOIN embedded "|" joined)
list(TRANSFORM embedded PREPEND "${PROJECT_SOURCE_DIR}/")
add_custom_command(
  OUTPUT embedded.cpp
  COMMAND "${CMAKE_COMMAND}" "-DROOT=${PROJECT_SOURCE_DIR}" "-DFILES=${joined}" -DOUTPUT=embedded.cpp
          -P "${PROJECT_SOURCE_DIR}/cmake/Embed.cmake"
  DEPENDS ${embedded} "${PROJECT_SOURCE_DIR}/cmake/Embed.cmake"
  COMMENT "Embedding the tables and expectations"
  VERBATIM)

find_program(DESCRY_GLSLANG NAMES glslang glslangValidator REQUIRED)
# The shader lists its own variants.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS device/shaders/read.glsl)
file(STRINGS device/shaders/read.glsl lines REGEX "//: ")
set(variants "")
foreach(line IN LISTS lines)
  string(REGEX MATCH "([A-Z_]+).*//: ([A-Z ]+) in ([a-z ]+)" line "${line}")
  separate_arguments(forms UNIX_COMMAND "${CMAKE_MATCH_2}")
  separate_arguments(stages UNIX_COMMAND "${CMAKE_MATCH_3}")
  foreach(form IN LISTS forms)
    list(TRANSFORM stages PREPEND "${CMAKE_MATCH_1}-${form}-" OUTPUT_VARIABLE more)
    list(APPEND variants ${more})
  endforeach()
endforeach()
set(shaders "")
set(includes "")
set(rows "")
foreach(variant ${variants})
  string(REPLACE "-" ";" words ${variant})
  string(REPLACE "-" "_" name ${variant})
  list(GET words 2 stage)
  list(TRANSFORM words PREPEND -D)
  add_custom_command(
    OUTPUT shaders/${name}.h
    COMMAND "${DESCRY_GLSLANG}" --quiet -V -g0 -S ${stage} ${words} --vn ${name} -o shaders/${name}.h
            "${CMAKE_CURRENT_SOURCE_DIR}/device/shaders/read.glsl"
    DEPENDS device/shaders/read.glsl
    VERBATIM)
  list(APPEND shaders shaders/${name}.h)
  string(APPEND includes "#include \"shaders/${name}.h\"\n")
  string(APPEND rows " X(${name})")
endforeach()
file(CONFIGURE OUTPUT shaders/all.h CONTENT "${includes}#define DESCRY_SHADERS(X)${rows}\n")

# The runtime calls Vulkan by name, and gets a member for each name that it has.
file(GLOB runtime CONFIGURE_DEPENDS device/runtime/*.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${runtime})
set(calls "")
foreach(file IN LISTS runtime)
  file(READ "${file}" text)
  string(REGEX MATCHALL "[ (]vk[A-Z][A-Za-z0-9]+" names "${text}")
  list(APPEND calls ${names})
endforeach()
list(TRANSFORM calls REPLACE "^.(.*)" "X(\\1)\n")
list(REMOVE_DUPLICATES calls)
list(JOIN calls "" calls)
file(CONFIGURE OUTPUT runtime_calls.inc CONTENT "${calls}")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS os/linux/*.cpp base/*.cpp model/*.cpp device/*.cpp rules/*.cpp worker/*.cpp
     applications/import/*.cpp)
add_library(descry-core STATIC ${sources} embedded.cpp ${shaders})
# No worker runs these.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS results/*.cpp reports/*.cpp bugs/*.cpp run/*.cpp applications/limits/*.cpp)
add_library(descry-reporting OBJECT ${sources})
descry_optimise_lightly(descry-reporting)
foreach(target descry-core descry-reporting)
  target_include_directories(${target} PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}" "${CMAKE_CURRENT_BINARY_DIR}")
  target_link_libraries(${target} PUBLIC Vulkan::Headers Threads::Threads ${CMAKE_DL_LIBS}
                        PRIVATE nlohmann_json::nlohmann_json cereal::cereal ZLIB::ZLIB)
  descry_use_headers(${target} fmt::fmt tomlplusplus::tomlplusplus)
  descry_compile_by_folder(${target})
endforeach()
target_sources(descry-core PRIVATE $<TARGET_OBJECTS:descry-reporting>)
# A preloaded sanitizer calls these.
target_link_options(descry-core INTERFACE LINKER:--export-dynamic-symbol=__asan_on_error
                    LINKER:--export-dynamic-symbol=__ubsan_on_report)
# These change macros before they include the system's headers.
set_source_files_properties(base/document.cpp base/text.cpp os/linux/heap_functions.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(descry ${sources})
add_executable(Descry::descry ALIAS descry)
target_link_libraries(descry PRIVATE descry-core CLI11::CLI11)
descry_compile_by_folder(descry)
descry_optimise_lightly(descry)
# Parsing the command line is not worth the time that optimising CLI11 takes.
set_source_files_properties(cli/main.cpp PROPERTIES COMPILE_OPTIONS -O0
                            COMPILE_DEFINITIONS DESCRY_VERSION="${PROJECT_VERSION}")

set_source_files_properties(cli/ledger_command.cpp PROPERTIES COMPILE_DEFINITIONS DESCRY_REGISTRY="${DESCRY_REGISTRY}")

if(DESCRY_BUILD_GTEST)
  add_subdirectory(cli/gtest)
endif()
if(DESCRY_BUILD_TESTS)
  add_subdirectory(tests)
endif()
