utralab_library(latency utralab::control utralab::report)
