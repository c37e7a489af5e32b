utralab_library(base PkgConfig::hwy fmt::fmt)
target_link_libraries(utralab_base PRIVATE $<BUILD_INTERFACE:Boost::boost>)
target_compile_features(utralab_base INTERFACE cxx_std_20)
target_compile_definitions(utralab_base INTERFACE $<INSTALL_INTERFACE:UTRALAB_VERSION="${PROJECT_VERSION}">)
