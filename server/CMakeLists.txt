find_package(Boost 1.74 REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(FLUIDSYNTH REQUIRED IMPORTED_TARGET fluidsynth)
pkg_check_modules(LIBNATS REQUIRED IMPORTED_TARGET libnats)
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(LIBLO REQUIRED IMPORTED_TARGET liblo)
pkg_check_modules(RTAUDIO REQUIRED IMPORTED_TARGET rtaudio)
pkg_check_modules(RTMIDI REQUIRED IMPORTED_TARGET rtmidi)

add_subdirectory(io/media)
add_subdirectory(follower)
include(web/http/web_app.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^(main\\.cpp$|io/media/|follower/)")
add_library(colla_server STATIC ${sources} ${embedded_web_app})
colla_settings(colla_server)
add_dependencies(colla_server colla_web_app)
target_link_libraries(colla_server
  PUBLIC colla_import colla_follower colla_protocol Threads::Threads
  PRIVATE colla_media Boost::headers OpenSSL::SSL spdlog::spdlog SQLite::SQLite3
          PkgConfig::FLUIDSYNTH PkgConfig::LIBNATS PkgConfig::SNDFILE
          PkgConfig::LIBLO PkgConfig::RTAUDIO PkgConfig::RTMIDI ${CMAKE_DL_LIBS})
colla_precompile(colla_server ${standard_headers} ${system_headers} ${protobuf_headers} <fmt/format.h>)

add_executable(colla main.cpp)
colla_settings(colla)
target_link_libraries(colla PRIVATE colla_server CLI11::CLI11)
set_target_properties(colla PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

set_source_files_properties(main.cpp web/sessions/topic_broadcaster.cpp PROPERTIES COMPILE_DEFINITIONS COLLA_VERSION="${PROJECT_VERSION}")
# These are slow to optimise, and do little.
set_source_files_properties(main.cpp web/http/web_client.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
