utralab_library(nodeb utralab::feedback utralab::net)

add_executable(utralab-nodeb main.cpp)
target_link_libraries(utralab-nodeb PRIVATE utralab::nodeb utralab::control)
