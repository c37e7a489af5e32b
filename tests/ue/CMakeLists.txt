utralab_tests(ue utralab::linksim ${ITPP_LIBRARY})
