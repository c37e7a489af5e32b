# Each target, and the libraries that it needs.
set(targets mac bch hsscch sigmf control text nodeb ue)
set(mac_needs utralab::net)
set(bch_needs utralab::scan)
set(hsscch_needs utralab::phy)
set(sigmf_needs utralab::radio)
set(control_needs utralab::control)
set(text_needs utralab::sweep utralab::latency)
set(nodeb_needs fuzz_link)
set(ue_needs fuzz_link)

if(NOT UTRALAB_FUZZ)
  utralab_tests(fuzz utralab::scan utralab::sweep utralab::latency)
  # Settings may name a radio profile, which a program looks for above its own folder.
  file(CREATE_LINK ../share ${PROJECT_BINARY_DIR}/tests/share SYMBOLIC)
  # Nothing links this. It is built so that the compiler and clang-tidy see it.
  add_library(fuzz_main OBJECT main.cpp)
  target_compile_definitions(fuzz_main PRIVATE UTRALAB_FUZZ_TARGET=mac_fuzz_target)
  target_link_libraries(fuzz_main PRIVATE utralab::base)
  return()
endif()

# Parsers gain from tracing their comparisons. Signal processing would only be slowed by that, and
# the kernels of dsp and fec have no branches worth counting.
foreach(library base net radio control channel syssim sweep)
  target_compile_options(utralab_${library} PRIVATE -fsanitize=fuzzer-no-link)
endforeach()
set(counters -fsanitize-coverage=inline-8bit-counters,pc-table)
foreach(library phy feedback runtime nodeb ue scan latency)
  target_compile_options(utralab_${library} PRIVATE ${counters})
endforeach()

add_library(fuzz_link STATIC cores/damage.cpp cores/damaged_link.cpp cores/core_targets.cpp)
target_link_libraries(fuzz_link PUBLIC utralab::nodeb utralab::ue utralab::control)

foreach(target IN LISTS targets)
  file(GLOB sources ${target}_*.cpp)
  add_executable(fuzz_${target} main.cpp ${sources})
  target_compile_definitions(fuzz_${target} PRIVATE UTRALAB_FUZZ_TARGET=${target}_fuzz_target
                                                    UTRALAB_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS ${counters})
  target_link_libraries(fuzz_${target} PRIVATE ${${target}_needs})
  target_link_options(fuzz_${target} PRIVATE -fsanitize=fuzzer)
endforeach()
