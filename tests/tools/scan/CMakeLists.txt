utralab_tests(scan utralab::scan utralab::linksim)
