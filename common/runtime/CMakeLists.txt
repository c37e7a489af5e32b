utralab_library(runtime utralab::base Threads::Threads)
