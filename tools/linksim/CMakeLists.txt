utralab_library(linksim utralab::nodeb utralab::ue utralab::channel utralab::control)
