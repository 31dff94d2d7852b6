colla_benchmarks(log_benchmark colla_server)
add_dependencies(log_benchmark colla)
target_compile_definitions(log_benchmark PRIVATE COLLA_PROGRAM="$<TARGET_FILE:colla>")
