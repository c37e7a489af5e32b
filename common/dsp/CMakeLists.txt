utralab_library(dsp utralab::base PkgConfig::fftw)
target_link_libraries(utralab_dsp PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
