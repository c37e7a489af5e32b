utralab_library(control utralab::feedback utralab::net utralab::radio nlohmann_json::nlohmann_json)
target_link_libraries(utralab_control PRIVATE Boost::boost CLI11::CLI11 tomlplusplus::tomlplusplus)

# The programs look for the radio profiles relative to themselves.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/utralab)
file(RELATIVE_PATH profiles ${PROJECT_BINARY_DIR}/share/utralab ${PROJECT_SOURCE_DIR}/fpga_cfg)
file(CREATE_LINK ${profiles} ${PROJECT_BINARY_DIR}/share/utralab/fpga_cfg SYMBOLIC)
