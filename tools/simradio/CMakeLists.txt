utralab_library(simradio utralab::channel utralab::uhd Boost::headers Threads::Threads)

# UHD opens every file in a module folder, and binds lazily.
add_library(utrasim MODULE main.cpp)
target_link_libraries(utrasim PRIVATE utralab::simradio)
if(NOT UTRALAB_SANITIZE)
  target_link_options(utrasim PRIVATE LINKER:--no-undefined)
endif()
set_target_properties(utrasim PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/uhd-modules)
