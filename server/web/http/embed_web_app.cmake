# Builds clients/ with NPM if its sources have changed, and writes clients/web/dist to OUTPUT as C++.
# With no NPM, OUTPUT holds no files.
cmake_minimum_required(VERSION 3.25)

set(clients ${ROOT}/clients)
set(dist ${clients}/web/dist)

# Adds to `digests` without walking node_modules or what the build itself writes.
function(digest_folder folder)
  file(GLOB entries ${folder}/*)
  list(FILTER entries EXCLUDE REGEX "/(node_modules|dist|gen|\\.[^/]*)$|\\.tsbuildinfo$")
  foreach(entry IN LISTS entries)
    if(IS_DIRECTORY ${entry})
      digest_folder(${entry})
    else()
      file(SHA1 ${entry} digest)
      string(APPEND digests "${digest} ${entry}\n")
    endif()
  endforeach()
  set(digests "${digests}" PARENT_SCOPE)
endfunction()

function(run_npm)
  execute_process(COMMAND ${NPM} ${ARGN} WORKING_DIRECTORY ${clients} RESULT_VARIABLE failed)
  if(failed)
    list(JOIN ARGN " " words)
    message(FATAL_ERROR "\"npm ${words}\" failed in clients/. -DCOLLA_WEB=OFF builds without the dashboard.")
  endif()
endfunction()

if(NOT EXISTS ${clients}/package.json)
  set(NPM "")
endif()

file(SHA1 ${CMAKE_CURRENT_LIST_FILE} digests)
if(NPM)
  digest_folder(${clients})
  digest_folder(${ROOT}/protocol)
endif()
string(SHA1 version "${digests}")
set(heading "// Generated from the web app at ${version}.")
if(EXISTS ${OUTPUT})
  file(STRINGS ${OUTPUT} last_heading LIMIT_COUNT 1)
  if(last_heading STREQUAL heading)
    return()
  endif()
endif()

set(names)
if(NPM)
  # npm writes this file at the end of each install.
  if(${clients}/package-lock.json IS_NEWER_THAN ${clients}/node_modules/.package-lock.json)
    run_npm(ci --include=dev --no-audit --no-fund)
  endif()
  run_npm(run build)
  file(GLOB_RECURSE names RELATIVE ${dist} ${dist}/*)
endif()

# The assembler takes each file in whole, which costs nothing, where a string literal of several
# megabytes would cost minutes. It reads copies, because `dist` may be rebuilt or removed meanwhile.
set(copies ${OUTPUT}.files)
file(REMOVE_RECURSE ${copies})
file(MAKE_DIRECTORY ${copies})
string(REGEX REPLACE "([\\\"])" "\\\\\\1" quoted_copies "${copies}")
set(count 0)
foreach(name IN LISTS names)
  file(COPY_FILE ${dist}/${name} ${copies}/${count})
  file(SIZE ${copies}/${count} size)
  string(APPEND directives "colla_web_file_${count}: .incbin \"${quoted_copies}/${count}\"\n")
  string(APPEND declarations "extern \"C\" const char colla_web_file_${count}[];\n")
  string(APPEND entries "      {R\"(${name})\", {colla_web_file_${count}, ${size}}},\n")
  math(EXPR count "${count} + 1")
endforeach()
file(WRITE ${OUTPUT} "${heading}
#include <array>

#include \"server/web/http/static_files.hpp\"

asm(R\"asm(
.pushsection .rodata
${directives}.popsection
)asm\");
${declarations}
std::span<const colla::server::web::EmbeddedFile> colla::server::web::embeddedFiles() {
  static constexpr std::array<EmbeddedFile, ${count}> files{{
${entries}  }};
  return files;
}
")
