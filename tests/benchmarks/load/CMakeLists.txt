pkg_check_modules(JACK REQUIRED IMPORTED_TARGET jack)

# It drives the real program through the tests' harness, and has a main of its own.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(load_benchmark ${sources} ${PROJECT_SOURCE_DIR}/tests/e2e/harness.cpp)
colla_settings(load_benchmark)
target_compile_definitions(load_benchmark PRIVATE COLLA_PROGRAM="$<TARGET_FILE:colla>")
target_link_libraries(load_benchmark PRIVATE colla_server GTest::gtest PkgConfig::JACK)
add_dependencies(load_benchmark colla)
add_dependencies(benchmarks load_benchmark)
