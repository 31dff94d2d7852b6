find_package(nlohmann_json REQUIRED)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)

colla_library(colla_engine)
target_compile_definitions(colla_engine PRIVATE COLLA_VERSION="${PROJECT_VERSION}")
target_link_libraries(colla_engine PUBLIC fmt::fmt PRIVATE nlohmann_json::nlohmann_json PkgConfig::RE2)
colla_precompile(colla_engine ${standard_headers} <fmt/format.h>)
if(NOT COLLA_SANITIZE STREQUAL "thread")
  colla_hot(colla_engine)
endif()
# ARM fuses a multiplication with an addition, and so rounds differently. A log must replay alike everywhere.
if(NOT CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  target_compile_options(colla_engine PRIVATE -ffp-contract=off)
endif()
