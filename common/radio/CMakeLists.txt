# Debian's uhd.pc also names boost_system, which is neither needed nor installed with it.
find_library(UHD_LIBRARY uhd HINTS ${uhd_LIBRARY_DIRS} REQUIRED)

utralab_library(radio utralab::runtime utralab::dsp)
target_include_directories(utralab_radio SYSTEM PRIVATE ${uhd_INCLUDE_DIRS})
target_link_libraries(utralab_radio PRIVATE ${UHD_LIBRARY} ${LIQUID_LIBRARY} nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
