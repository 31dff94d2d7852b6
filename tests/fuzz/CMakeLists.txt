# scripts/fuzz runs these. Without libFuzzer they are only compiled on request, and linted.
add_custom_target(fuzzers)

function(colla_fuzzer name)
  cmake_parse_arguments(PARSE_ARGV 1 fuzzer "" "" "SOURCES;LIBRARIES")
  set(target ${name}_fuzzer)
  if(COLLA_SANITIZE MATCHES "^(address|fuzz)$")
    add_executable(${target} ${target}.cpp ${fuzzer_SOURCES})
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${target} OBJECT ${target}.cpp)
  endif()
  colla_settings(${target})
  target_link_libraries(${target} PRIVATE ${fuzzer_LIBRARIES})
  add_dependencies(fuzzers ${target})
endfunction()

colla_fuzzer(score SOURCES ../engine/stage.cpp LIBRARIES colla_engine)
