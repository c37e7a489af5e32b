utralab_library(phy utralab::dsp utralab::fec)
