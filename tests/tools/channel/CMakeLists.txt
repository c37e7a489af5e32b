utralab_tests(channel utralab::channel)
