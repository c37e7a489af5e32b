utralab_tests(channel utralab::channel utralab::nodeb utralab::ue)
