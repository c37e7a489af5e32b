utralab_library(channel utralab::base)
target_link_libraries(utralab_channel PRIVATE utralab::control utralab::dsp Boost::boost Eigen3::Eigen)
