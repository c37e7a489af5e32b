# What utralab's static libraries link. Both the build and the installed package read this file.
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3f)

# Debian's uhd.pc also names boost_system, which is neither needed nor installed with it.
pkg_check_modules(uhd REQUIRED uhd)
find_library(UHD_LIBRARY uhd HINTS ${uhd_LIBRARY_DIRS} REQUIRED)
add_library(utralab::uhd INTERFACE IMPORTED)
target_link_libraries(utralab::uhd INTERFACE ${UHD_LIBRARY})
target_include_directories(utralab::uhd INTERFACE ${uhd_INCLUDE_DIRS})

find_library(LIQUID_LIBRARY liquid REQUIRED)
add_library(utralab::liquid INTERFACE IMPORTED)
target_link_libraries(utralab::liquid INTERFACE ${LIQUID_LIBRARY})
