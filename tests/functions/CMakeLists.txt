colla_tests(function_tests colla_engine)

add_executable(function_reference ${PROJECT_SOURCE_DIR}/engine/functions/main.cpp)
colla_settings(function_reference)
target_link_libraries(function_reference PRIVATE colla_engine)
