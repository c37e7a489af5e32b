find_package(GTest REQUIRED)
include(GoogleTest)
find_library(ITPP_LIBRARY itpp REQUIRED)
find_library(FEC_LIBRARY fec REQUIRED)

utralab_sources(support_sources ${CMAKE_CURRENT_SOURCE_DIR}/support)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC utralab::base GTest::gmock GTest::gtest_main)
target_compile_definitions(test_support PUBLIC UTRALAB_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               UTRALAB_BINARY_DIR="${PROJECT_BINARY_DIR}")

# Makes the current folder the program test_<name>, which links the further arguments.
function(utralab_tests name)
  utralab_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
  add_executable(test_${name} ${sources})
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  target_link_libraries(test_${name} PRIVATE test_support ${ARGN})
  gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST TEST_FILTER -Wire*
                       PROPERTIES TIMEOUT 600)
  # These keep real time, so they need the CPUs to themselves, and no sanitizer.
  if(name STREQUAL system AND NOT UTRALAB_SANITIZE)
    gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST TEST_FILTER Wire*
                         PROPERTIES TIMEOUT 600 RUN_SERIAL ON)
  endif()
endfunction()

foreach(folder IN LISTS UTRALAB_FOLDERS ITEMS system fuzz)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()

# Here the example meets the strict warnings and the linter. InstallTest builds it as a user would.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
add_subdirectory(${PROJECT_SOURCE_DIR}/tools/examples/antenna-switch antenna-switch)
