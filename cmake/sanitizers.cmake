# Instrumented builds. They are compiled from cold in each CI run, so only hot code is optimised.

set(COLLA_SANITIZE "" CACHE STRING "address (with UBSan), thread, or fuzz (address, with coverage for libFuzzer)")

if(COLLA_SANITIZE STREQUAL "thread")
  set(sanitizers -fsanitize=thread)
elseif(COLLA_SANITIZE MATCHES "^(address|fuzz)$")
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
elseif(COLLA_SANITIZE)
  message(FATAL_ERROR "COLLA_SANITIZE is address, thread or fuzz, not ${COLLA_SANITIZE}")
endif()

if(COLLA_SANITIZE)
  add_compile_options(${sanitizers} -g1 -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
  add_compile_definitions(COLLA_SANITIZED)
endif()
if(COLLA_SANITIZE STREQUAL "fuzz")
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# For a library in whose loops the tests spend their time.
function(colla_hot target)
  if(COLLA_SANITIZE)
    target_compile_options(${target} PRIVATE -O1)
  endif()
endfunction()
