utralab_tests(fec utralab::fec ${ITPP_LIBRARY})
