utralab_tests(report utralab::report)
