# A toolchain file for Debian's cross compilers. DESCRY_TRIPLET names the compiler, and CMAKE_SYSROOT holds the target's
# libraries, which `ci/cross` unpacks.
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES DESCRY_TRIPLET)
set(CMAKE_SYSTEM_NAME Linux)
string(REGEX MATCH "^[^-]+" CMAKE_SYSTEM_PROCESSOR "${DESCRY_TRIPLET}")
set(CMAKE_C_COMPILER ${DESCRY_TRIPLET}-gcc)
set(CMAKE_CXX_COMPILER ${DESCRY_TRIPLET}-g++)

# Tools that the build runs, such as glslang, are the host's.
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)

# The programs then need only the C library of the board that they are copied to.
set(ZLIB_USE_STATIC_LIBS ON)
set(CMAKE_EXE_LINKER_FLAGS_INIT "-static-libstdc++ -static-libgcc")
# GCC tells of changes to the calling convention that are older than any compiler that can build this.
set(CMAKE_CXX_FLAGS_INIT -Wno-psabi)
