utralab_tests(latency utralab::latency)
