utralab_tests(base)
