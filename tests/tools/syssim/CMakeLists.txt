utralab_tests(syssim utralab::syssim)
