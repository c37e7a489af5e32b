# find_package(utralab) gives utralab::base, dsp, fec, phy, feedback, control and linksim.
if(NOT TARGET utralab::base)
  include(${CMAKE_CURRENT_LIST_DIR}/linked_libraries.cmake)
  include(${CMAKE_CURRENT_LIST_DIR}/utralabTargets.cmake)
endif()
