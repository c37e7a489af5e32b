# cmake --install, the CMake package and the .deb. The programs find their data relative to
# themselves, so these folders are fixed and an installation can be moved.
set(data_folders fpga_cfg tools/scenarios tools/dashboard)

# The build tree gets the same shape by links, so that an edit takes effect at once.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/utralab)
foreach(folder IN LISTS data_folders)
  cmake_path(GET folder FILENAME name)
  if(NOT EXISTS ${PROJECT_BINARY_DIR}/share/utralab/${name})
    file(REAL_PATH ${PROJECT_BINARY_DIR}/share/utralab links)
    file(REAL_PATH ${PROJECT_SOURCE_DIR}/${folder} source)
    file(RELATIVE_PATH target ${links} ${source})
    file(CREATE_LINK ${target} ${links}/${name} SYMBOLIC)
  endif()
endforeach()

list(TRANSFORM data_folders PREPEND ${PROJECT_SOURCE_DIR}/)
install(DIRECTORY ${data_folders} ${PROJECT_SOURCE_DIR}/tools/examples DESTINATION share/utralab
        REGEX "/(\\.eslintrc\\.json|tsconfig\\.json|state\\.d\\.ts|build)$" EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/doc/utralab)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/utralab)

install(TARGETS utralab utralab-nodeb utralab-ue RUNTIME DESTINATION bin)
if(TARGET utralab-bench)
  install(TARGETS utralab-bench RUNTIME DESTINATION bin)
endif()
install(TARGETS utrasim LIBRARY DESTINATION lib/uhd-modules)

# A header that has been released stays on this list, and keeps what it declares.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS public_headers.txt)
file(STRINGS public_headers.txt public_headers)
foreach(header IN LISTS public_headers)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${PROJECT_SOURCE_DIR}/${header} DESTINATION include/utralab/${folder})
endforeach()

set(libraries base dsp fec phy feedback runtime net radio control nodeb ue channel linksim)
list(TRANSFORM libraries PREPEND utralab_)
install(TARGETS ${libraries} EXPORT utralabTargets ARCHIVE DESTINATION lib/utralab
        INCLUDES DESTINATION include/utralab)
install(EXPORT utralabTargets NAMESPACE utralab:: DESTINATION lib/cmake/utralab)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(utralabConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
file(REAL_PATH ${UHD_LIBRARY} uhd_shared_library)
configure_file(utralabConfig.cmake.in utralabConfig.cmake @ONLY)
install(FILES linked_libraries.cmake ${CMAKE_CURRENT_BINARY_DIR}/utralabConfig.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/utralabConfigVersion.cmake DESTINATION lib/cmake/utralab)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_PACKAGE_CONTACT "The utralab project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Real-time UMTS/HSDPA Node B and UE for USRPs")
set(CPACK_PACKAGE_DESCRIPTION
    "Both ends of a closed-loop multi-antenna HSDPA link, a simulated UHD device,
a scanner for recordings, and link and system simulators. The recommended
packages are needed only to build against its libraries.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Not libuhd-dev: it recommends GNU Radio, and so some 600 more packages.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "cmake, g++, make, pkgconf, libfftw3-dev, libfmt-dev, libhwy-dev, libliquid-dev, libtomlplusplus-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "uhd-host, openmpi-bin")
include(CPack)
