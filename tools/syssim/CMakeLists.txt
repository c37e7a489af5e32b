utralab_library(syssim utralab::linksim utralab::report)

# The error curves go into the program as a string.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS error_curves.csv)
file(READ error_curves.csv error_curves)
file(CONFIGURE OUTPUT error_curves.inc CONTENT "R\"(@error_curves@)\"\n" @ONLY)
target_include_directories(utralab_syssim PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
