utralab_tests(system nlohmann_json::nlohmann_json)
add_dependencies(test_system utralab utralab-nodeb utralab-ue utrasim)
