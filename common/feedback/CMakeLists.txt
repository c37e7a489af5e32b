utralab_library(feedback utralab::phy)
target_link_libraries(utralab_feedback PRIVATE Eigen3::Eigen)
