utralab_library(ue utralab::feedback utralab::net $<BUILD_INTERFACE:Eigen3::Eigen>)

add_executable(utralab-ue main.cpp)
target_link_libraries(utralab-ue PRIVATE utralab::ue utralab::control)
