utralab_tests(emulator utralab::emulator)
