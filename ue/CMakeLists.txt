utralab_library(ue utralab::feedback utralab::runtime Eigen3::Eigen)
