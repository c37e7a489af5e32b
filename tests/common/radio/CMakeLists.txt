utralab_tests(radio utralab::radio nlohmann_json::nlohmann_json)
