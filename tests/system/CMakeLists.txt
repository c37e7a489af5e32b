utralab_tests(system nlohmann_json::nlohmann_json utralab::emulator)
add_dependencies(test_system utralab utralab-nodeb utralab-ue utrasim)
