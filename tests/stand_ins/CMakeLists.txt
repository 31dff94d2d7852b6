add_library(stand_ins MODULE stand_ins.cpp)
colla_settings(stand_ins)
target_link_libraries(stand_ins PRIVATE ${CMAKE_DL_LIBS})
# It is called before a sanitizer's runtime is ready.
target_compile_options(stand_ins PRIVATE -fno-sanitize=all)
set_target_properties(stand_ins PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_dependencies(e2e_tests stand_ins)
