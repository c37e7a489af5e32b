utralab_tests(control utralab::control)
