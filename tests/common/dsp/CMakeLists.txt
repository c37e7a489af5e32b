utralab_tests(dsp utralab::dsp utralab::liquid Eigen3::Eigen)
