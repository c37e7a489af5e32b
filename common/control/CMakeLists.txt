utralab_library(control utralab::feedback utralab::net utralab::radio
                $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_link_libraries(utralab_control PRIVATE $<BUILD_INTERFACE:Boost::boost>
                      $<BUILD_INTERFACE:CLI11::CLI11> tomlplusplus::tomlplusplus ${CMAKE_DL_LIBS})

# Beast takes long to compile, longer to optimise, and its speed does not matter.
set_source_files_properties(live/http.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -Og)
