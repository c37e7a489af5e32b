utralab_library(nodeb utralab::feedback utralab::runtime)
