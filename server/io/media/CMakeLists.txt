pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)

colla_library(colla_media)
target_link_libraries(colla_media PUBLIC colla_import PRIVATE fmt::fmt PkgConfig::SNDFILE)
