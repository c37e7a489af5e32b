utralab_library(report utralab::base)
