utralab_library(fec utralab::base)
