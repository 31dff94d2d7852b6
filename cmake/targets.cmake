# The three kinds of target in this project, and the settings that they share.

# Off for users, whose compiler or libraries may have warnings that are newer than this code.
option(COLLA_WERROR "Treat compiler warnings as errors" $ENV{CI})

function(colla_settings target)
  set_property(GLOBAL APPEND PROPERTY COLLA_TARGETS ${target})
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
  # GCC 12 reports -Wrestrict and -Wmaybe-uninitialized inside std::string and std::variant.
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wshadow -Wno-missing-field-initializers -Wno-unknown-warning-option
    -Wno-restrict -Wno-maybe-uninitialized $<$<BOOL:${COLLA_WERROR}>:-Werror>)
endfunction()

# A static library of every .cpp below the current folder, except main.cpp.
function(colla_library target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${target} STATIC ${sources})
  colla_settings(${target})
endfunction()

function(colla_test_settings target)
  colla_settings(${target})
  # Test code is compiled far more often than it is hot.
  target_compile_options(${target} PRIVATE -O0)
  target_compile_definitions(${target} PRIVATE COLLA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${target} PRIVATE GTest::gtest_main)
  if(COLLA_PRECOMPILE)
    # Some libraries add these, and a precompiled header serves only programs that agree on them.
    target_compile_options(${target} PRIVATE -pthread -DFMT_SHARED)
  endif()
endfunction()

# A GoogleTest program of every .cpp below the current folder, linked to the remaining arguments.
function(colla_tests target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${target} ${sources})
  colla_test_settings(${target})
  colla_share_precompiled(${target} test_headers)
  target_link_libraries(${target} PRIVATE ${ARGN})
  set(seconds 120)
  if(COLLA_SANITIZE OR CMAKE_CROSSCOMPILING)
    set(seconds 600)
  endif()
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT ${seconds} LABELS ${target})
  add_dependencies(tests ${target})
endfunction()

# A Google Benchmark program of every .cpp below the current folder.
function(colla_benchmarks target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${target} ${sources})
  colla_settings(${target})
  target_link_libraries(${target} PRIVATE benchmark::benchmark_main ${ARGN})
  add_dependencies(benchmarks ${target})
endfunction()
