utralab_library(net utralab::phy utralab::runtime)
