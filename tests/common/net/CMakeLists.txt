utralab_tests(net utralab::net)
