utralab_library(feedback utralab::phy)
target_link_libraries(utralab_feedback PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
