utralab_tests(dsp utralab::dsp ${LIQUID_LIBRARY})
