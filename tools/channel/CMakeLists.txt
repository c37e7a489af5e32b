utralab_library(channel utralab::base)
target_link_libraries(utralab_channel PRIVATE Eigen3::Eigen)
