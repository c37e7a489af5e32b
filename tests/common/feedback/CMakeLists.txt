utralab_tests(feedback utralab::feedback)
