utralab_library(radio utralab::runtime utralab::dsp $<BUILD_INTERFACE:Boost::headers>)
target_link_libraries(utralab_radio PRIVATE utralab::uhd utralab::liquid ${CMAKE_DL_LIBS}
                      $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
