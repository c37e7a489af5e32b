utralab_library(dsp utralab::base PkgConfig::fftw)
