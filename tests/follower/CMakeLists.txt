pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)

colla_tests(follower_tests colla_follower colla_media PkgConfig::SNDFILE)
target_sources(follower_tests PRIVATE ${PROJECT_SOURCE_DIR}/server/cli/follow_file.cpp)
