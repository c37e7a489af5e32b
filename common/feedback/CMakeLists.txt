utralab_library(feedback utralab::phy)
