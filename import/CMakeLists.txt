find_package(pugixml REQUIRED)
pkg_check_modules(LIBZIP REQUIRED IMPORTED_TARGET libzip)

colla_library(colla_import)
target_link_libraries(colla_import PUBLIC colla_engine PRIVATE pugixml::pugixml PkgConfig::LIBZIP)
colla_precompile(colla_import ${standard_headers} <fmt/format.h>)
if(NOT COLLA_SANITIZE STREQUAL "thread")
  colla_hot(colla_import)
endif()
