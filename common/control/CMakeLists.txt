utralab_library(control utralab::feedback utralab::net utralab::radio nlohmann_json::nlohmann_json)
target_link_libraries(utralab_control PRIVATE Boost::boost CLI11::CLI11 tomlplusplus::tomlplusplus)

# Beast takes long to compile, longer to optimise, and its speed does not matter.
set_source_files_properties(live/http.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -Og)

# The programs look for the dashboard's page and the radio profiles relative to themselves.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/utralab)
file(RELATIVE_PATH profiles ${PROJECT_BINARY_DIR}/share/utralab ${PROJECT_SOURCE_DIR}/fpga_cfg)
file(CREATE_LINK ${profiles} ${PROJECT_BINARY_DIR}/share/utralab/fpga_cfg SYMBOLIC)
file(RELATIVE_PATH page ${PROJECT_BINARY_DIR}/share/utralab ${PROJECT_SOURCE_DIR}/tools/dashboard)
file(CREATE_LINK ${page} ${PROJECT_BINARY_DIR}/share/utralab/dashboard SYMBOLIC)
