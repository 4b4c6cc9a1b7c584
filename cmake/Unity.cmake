# Compiles the sources of each of a target's folders as one unit. Most of the compiler's time goes into the standard
# library's templates, which a folder then pays for once. So a name at file scope must be unique within its folder.
function(descry_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${DESCRY_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME folder)
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${folder}")
  endforeach()
endfunction()

# For code in which a run spends next to no time. It compiles a quarter more quickly.
function(descry_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()
