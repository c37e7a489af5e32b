utralab_library(phy utralab::fec)
