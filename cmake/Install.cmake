# Nothing installed refers to the checkout or to its prefix, so the tree can be moved.
# The package holds programs alone, so its CMake files do not depend on the architecture.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package "${CMAKE_INSTALL_DATADIR}/cmake/Descry")

install(TARGETS descry EXPORT DescryTargets)
if(DESCRY_BUILD_GTEST)
  install(TARGETS descry-gtest EXPORT DescryTargets)
endif()
if(DESCRY_BUILD_FUZZERS)
  # `descry fuzz` looks for them beside itself.
  install(TARGETS descry-fuzz-query descry-fuzz-sequence descry-fuzz-layer descry-fuzz-program)
endif()

configure_file(cmake/DescryConfig.cmake.in package/DescryConfig.cmake @ONLY)
write_basic_package_version_file(package/DescryConfigVersion.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(EXPORT DescryTargets NAMESPACE Descry:: DESTINATION "${package}")
install(FILES cmake/DescryTests.cmake "${PROJECT_BINARY_DIR}/package/DescryConfig.cmake"
              "${PROJECT_BINARY_DIR}/package/DescryConfigVersion.cmake" DESTINATION "${package}")

# The program holds its own copies. These are to read, and to start a team's own files from.
install(DIRECTORY cases corpus expectations DESTINATION "${CMAKE_INSTALL_DATADIR}/descry")
install(DIRECTORY docs examples DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/descry")
install(DIRECTORY ci/templates DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/descry/ci")
install(FILES README.md CHANGELOG.md LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/descry")

if(NOT CMAKE_CROSSCOMPILING AND NOT DESCRY_SANITIZERS)
  set(folder "${PROJECT_BINARY_DIR}/package")
  install(CODE "execute_process(COMMAND \"${CMAKE_COMMAND}\" \"-DPROGRAM=$<TARGET_FILE:descry>\" \"-DFOLDER=${folder}\"
                                -P \"${PROJECT_SOURCE_DIR}/cmake/Completions.cmake\" COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES "${folder}/descry" DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
  install(FILES "${folder}/_descry" DESTINATION "${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions")
  install(FILES "${folder}/descry.fish" DESTINATION "${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d")
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  find_program(DESCRY_SHLIBDEPS dpkg-shlibdeps)
  if(DESCRY_SHLIBDEPS)
    list(APPEND CPACK_GENERATOR DEB)
  endif()
  set(CPACK_PACKAGE_NAME descry)
  set(CPACK_PACKAGE_VENDOR Descry)
  set(CPACK_PACKAGE_CONTACT "The Descry project")
  set(CPACK_PACKAGE_DESCRIPTION "Checks what a Vulkan driver promises about descriptor set layouts, with tables and by fuzzing.")
  set(CPACK_PACKAGE_FILE_NAME "descry-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
  set(CPACK_PACKAGE_DIRECTORY "${PROJECT_BINARY_DIR}")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION devel)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # Both are opened at run time, which dpkg-shlibdeps cannot see.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libvulkan1, vulkan-validationlayers")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gcc, libvulkan-dev")
  include(CPack)
endif()
