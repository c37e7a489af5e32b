# What utralab's static libraries link, apart from UHD. The build and the installed package read it.
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3f)

find_library(LIQUID_LIBRARY liquid REQUIRED)
add_library(utralab::liquid INTERFACE IMPORTED)
target_link_libraries(utralab::liquid INTERFACE ${LIQUID_LIBRARY})
