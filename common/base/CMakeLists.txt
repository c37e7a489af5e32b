utralab_library(base PkgConfig::hwy fmt::fmt)
