utralab_tests(runtime utralab::runtime)
