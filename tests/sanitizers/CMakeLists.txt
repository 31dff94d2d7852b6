add_library(sanitizer_defaults OBJECT defaults.cpp)
colla_settings(sanitizer_defaults)
target_compile_definitions(sanitizer_defaults PRIVATE COLLA_REPORTS="${PROJECT_BINARY_DIR}/reports"
  COLLA_SUPPRESSIONS="${CMAKE_CURRENT_SOURCE_DIR}/threads.supp")
if(COLLA_SANITIZE)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/reports)
  target_link_libraries(colla PRIVATE sanitizer_defaults)
endif()
