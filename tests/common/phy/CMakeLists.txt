utralab_tests(phy utralab::phy nlohmann_json::nlohmann_json)
