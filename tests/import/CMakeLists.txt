pkg_check_modules(LIBZIP REQUIRED IMPORTED_TARGET libzip)

colla_tests(import_tests colla_import PkgConfig::LIBZIP)
