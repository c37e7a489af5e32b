utralab_tests(sweep utralab::sweep)
target_sources(test_sweep PRIVATE ${PROJECT_SOURCE_DIR}/tests/system/program.cpp)
add_dependencies(test_sweep utralab)
