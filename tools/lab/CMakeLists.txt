utralab_library(lab utralab::control)
