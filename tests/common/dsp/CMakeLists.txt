utralab_tests(dsp utralab::dsp utralab::liquid)
