cmake_minimum_required(VERSION 3.25)
project(colla VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
include(cmake/sanitizers.cmake)
include(cmake/speed.cmake)
include(cmake/targets.cmake)

foreach(part listener engine import protocol server packaging)
  add_subdirectory(${part})
endforeach()

# Tests and benchmarks build on request: `--target tests`, `--target benchmarks`.
find_package(GTest)
find_package(benchmark QUIET)
if(GTest_FOUND)
  enable_testing()
  add_subdirectory(tests EXCLUDE_FROM_ALL)
endif()

if(COLLA_BATCHES)
  colla_make_batches()
endif()
