utralab_library(emulator utralab::simradio utralab::runtime nlohmann_json::nlohmann_json)
