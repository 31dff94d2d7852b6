# What makes the build quicker without changing the program: ccache, precompiled headers and batches.

find_program(CCACHE ccache)
set(has_own_launcher OFF)
if(CCACHE MATCHES "/ccache$")
  # With paths relative to the checkout, another checkout of the same sources compiles nothing.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
      CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${CCACHE})
elseif(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
  set(has_own_launcher ON)
endif()

include(CMakeDependentOption)
# Another launcher, such as distcc or sccache, may not cope with GCC's precompiled headers.
cmake_dependent_option(COLLA_PRECOMPILE "Precompile the headers of the libraries" ON
  "CMAKE_CXX_COMPILER_ID STREQUAL GNU;NOT has_own_launcher" OFF)
option(COLLA_BATCHES "Compile files in batches: quick from cold, slow after an edit" OFF)

set(standard_headers
  <algorithm> <array> <chrono> <cmath> <deque> <functional> <map> <memory> <optional> <random> <set> <span>
  <string> <unordered_map> <utility> <variant> <vector>)
set(system_headers <filesystem> <fstream> <future> <mutex> <sstream> <thread>)
set(protobuf_headers
  <google/protobuf/generated_message_bases.h> <google/protobuf/generated_message_reflection.h>
  <google/protobuf/message.h> <google/protobuf/repeated_field.h> <google/protobuf/unknown_field_set.h>)

function(colla_precompile target)
  if(COLLA_PRECOMPILE)
    target_precompile_headers(${target} PRIVATE ${ARGN})
    target_compile_options(${target} PRIVATE -fpch-preprocess)  # for ccache
  endif()
endfunction()

# Uses the headers that `owner` has precompiled. Where their flags differ, GCC reads the text instead.
function(colla_share_precompiled target owner)
  if(COLLA_PRECOMPILE)
    target_precompile_headers(${target} REUSE_FROM ${owner})
    target_compile_options(${target} PRIVATE -fpch-preprocess -Wno-error=invalid-pch)
  endif()
endfunction()

# To be called once every target has its sources. scripts/batches/build lists in singles.txt any files
# whose batch has failed.
function(colla_make_batches)
  find_package(Python3 REQUIRED)
  set(singles)
  if(EXISTS ${PROJECT_BINARY_DIR}/singles.txt)
    file(STRINGS ${PROJECT_BINARY_DIR}/singles.txt singles)
  endif()
  get_property(targets GLOBAL PROPERTY COLLA_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(folder ${target} SOURCE_DIR)
    get_target_property(sources ${target} SOURCES)
    set(paths)
    foreach(source IN LISTS sources)
      cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${folder} NORMALIZE)
      cmake_path(IS_PREFIX PROJECT_BINARY_DIR ${source} generated)
      if(NOT generated AND NOT source IN_LIST singles)
        list(APPEND paths ${source})
      endif()
    endforeach()
    list(LENGTH paths count)
    if(count LESS 2)
      continue()
    endif()
    execute_process(COMMAND ${Python3_EXECUTABLE} -B ${PROJECT_SOURCE_DIR}/scripts/batches/plan.py ${paths}
                    OUTPUT_VARIABLE batches OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    string(REPLACE "\n" ";" batches "${batches}")
    foreach(batch IN LISTS batches)
      string(REPLACE "," ";" files "${batch}")
      list(GET files 0 first)
      cmake_path(RELATIVE_PATH first BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
      string(MAKE_C_IDENTIFIER ${first} name)
      set_source_files_properties(${files} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${name})
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  endforeach()
endfunction()
