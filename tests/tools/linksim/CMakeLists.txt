utralab_tests(linksim utralab::linksim)
