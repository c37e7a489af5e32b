utralab_tests(lab utralab::lab)
