cmake_minimum_required(VERSION 3.25)
project(utralab VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON) # The UHD module links the static libraries.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(UTRALAB_TESTS "Build the tests" ON)
option(UTRALAB_WERROR "Treat compiler warnings as errors" OFF)
option(UTRALAB_FUZZ "Make tests/fuzz into libFuzzer programs; needs clang" OFF)
set(UTRALAB_SANITIZE "" CACHE STRING "Value of -fsanitize=, such as thread or address,undefined")

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                    -Wnon-virtual-dtor -Woverloaded-virtual -fno-math-errno)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-fcx-limited-range) # Otherwise each complex product checks for NaN.
  add_compile_options(-Wno-restrict) # GCC 12 gives it for "text" + std::string (its bug 105329).
endif()
if(UTRALAB_WERROR)
  add_compile_options(-Werror)
endif()
if(UTRALAB_SANITIZE)
  add_compile_options(-fsanitize=${UTRALAB_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${UTRALAB_SANITIZE})
endif()
if(UTRALAB_FUZZ)
  # tests/fuzz adds the coverage counters, to the libraries that gain from them.
  add_compile_definitions(_GLIBCXX_ASSERTIONS) # Checks each index into a span or an array.
endif()
# Boost marks some of Asio as visible. Exported, it would replace that of a libuhd which was built on
# another Boost, and crash its discovery.
add_link_options(LINKER:--exclude-libs,ALL)
# SSSE3 is no choice of runtime.instruction_set: a CPU with nothing newer runs the portable kernels.
set(disabled_targets HWY_SSSE3)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  # The kernels keep vectors in arrays, which those of SVE do not allow.
  set(disabled_targets HWY_SVE+HWY_SVE2+HWY_SVE_256+HWY_SVE2_128)
  # No choice at run time, for which Highway adds a target attribute that stops GCC 12 inlining.
  add_compile_definitions(TOOLCHAIN_MISS_SYS_AUXV_H)
endif()
add_compile_definitions(UTRALAB_VERSION="${PROJECT_VERSION}" HWY_DISABLED_TARGETS=${disabled_targets})

include(tools/package/linked_libraries.cmake)

# Debian's uhd.pc also names boost_system, which is neither needed nor installed with it.
pkg_check_modules(uhd REQUIRED uhd)
find_library(UHD_LIBRARY uhd HINTS ${uhd_LIBRARY_DIRS} REQUIRED)
add_library(utralab::uhd INTERFACE IMPORTED)
target_link_libraries(utralab::uhd INTERFACE ${UHD_LIBRARY})
target_include_directories(utralab::uhd INTERFACE ${uhd_INCLUDE_DIRS})

# These are headers alone. Targets name them within $<BUILD_INTERFACE:>, so that users of the
# installed libraries do not need them.
find_package(Boost REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(nlohmann_json REQUIRED)

# Lists the sources under `folder`, but for main.cpp. A *_simd.cpp file includes itself once for
# each instruction set, so it cannot join a unity build.
function(utralab_sources result folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  set(kernels ${sources})
  list(FILTER kernels INCLUDE REGEX "_simd\\.cpp$")
  set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  if(UTRALAB_SANITIZE)
    # These checks take the address of each vector, which keeps it out of the registers. Loads and
    # stores are still checked.
    set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS
        "-O2;-fno-sanitize-address-use-after-scope;-fno-sanitize=null,alignment,object-size,pointer-overflow,vptr")
  endif()
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

# Makes the current folder the library utralab::<name>, which links the further arguments.
function(utralab_library name)
  utralab_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
  add_library(utralab_${name} STATIC ${sources})
  add_library(utralab::${name} ALIAS utralab_${name})
  set_target_properties(utralab_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(utralab_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(utralab_${name} PUBLIC ${ARGN})
endfunction()

# Every library's folder, in layer order: each links only those before it.
set(UTRALAB_FOLDERS
    common/base common/dsp common/fec common/phy common/feedback common/runtime common/net common/radio
    common/control nodeb ue tools/channel tools/simradio tools/emulator tools/linksim tools/report
    tools/syssim tools/sweep tools/scan tools/latency tools/lab tools/cli tools/bench)
foreach(folder IN LISTS UTRALAB_FOLDERS)
  add_subdirectory(${folder})
endforeach()
add_subdirectory(tools/package)

if(UTRALAB_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
