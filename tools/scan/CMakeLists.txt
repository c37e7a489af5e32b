utralab_library(scan utralab::ue utralab::control utralab::report)
