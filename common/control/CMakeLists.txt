utralab_library(control utralab::runtime)
target_link_libraries(utralab_control PRIVATE Boost::boost tomlplusplus::tomlplusplus)
