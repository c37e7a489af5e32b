utralab_tests(ue utralab::linksim)
