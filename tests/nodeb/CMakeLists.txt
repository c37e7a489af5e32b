utralab_tests(nodeb utralab::nodeb)
