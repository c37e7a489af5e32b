utralab_tests(simradio utralab::simradio)
add_dependencies(test_simradio utrasim)
