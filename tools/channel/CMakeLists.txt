utralab_library(channel utralab::base)
target_link_libraries(utralab_channel PRIVATE utralab::control utralab::dsp $<BUILD_INTERFACE:Boost::boost>
                      $<BUILD_INTERFACE:Eigen3::Eigen>)
