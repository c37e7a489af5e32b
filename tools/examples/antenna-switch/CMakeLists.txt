# A transmit diversity scheme from outside utralab's tree. Copy this folder to start your own.
cmake_minimum_required(VERSION 3.25)
project(antenna_switch LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

if(NOT TARGET utralab::feedback)
  find_package(utralab 0.1 REQUIRED)
endif()

# For utralab's own programs: UTRALAB_PLUGINS=libantenna_switch.so utralab demo ...
add_library(antenna_switch MODULE plugin.cpp)
target_link_libraries(antenna_switch PRIVATE utralab::feedback)

# A program of your own, on utralab's libraries.
add_executable(compare-schemes compare_schemes.cpp)
target_link_libraries(compare-schemes PRIVATE utralab::linksim)
