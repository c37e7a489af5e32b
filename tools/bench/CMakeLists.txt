# The peers serve only here and in the tests, so the product builds without them.
find_package(benchmark QUIET)
find_library(ITPP_LIBRARY itpp)
find_library(FEC_LIBRARY fec)
find_library(VOLK_LIBRARY volk)
if(NOT benchmark_FOUND OR NOT ITPP_LIBRARY OR NOT FEC_LIBRARY OR NOT VOLK_LIBRARY)
  message(STATUS "utralab-bench is left out: it needs libbenchmark-dev, libitpp-dev, libfec-dev "
                 "and libvolk2-dev")
  return()
endif()

utralab_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_executable(utralab-bench main.cpp ${sources})
target_link_libraries(utralab-bench PRIVATE utralab::linksim benchmark::benchmark CLI11::CLI11
                      nlohmann_json::nlohmann_json ${ITPP_LIBRARY} ${FEC_LIBRARY} utralab::liquid
                      ${VOLK_LIBRARY})
