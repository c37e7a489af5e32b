utralab_library(cli utralab::control utralab::latency utralab::sweep utralab::linksim utralab::report)
target_link_libraries(utralab_cli PRIVATE Boost::boost)
target_link_libraries(utralab_cli PRIVATE utralab::scan utralab::lab utralab::emulator)

add_executable(utralab main.cpp)
target_link_libraries(utralab PRIVATE utralab::cli)
