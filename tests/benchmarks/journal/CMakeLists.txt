colla_benchmarks(journal_benchmark colla_server)
add_dependencies(journal_benchmark colla)
target_compile_definitions(journal_benchmark PRIVATE COLLA_PROGRAM="$<TARGET_FILE:colla>")
