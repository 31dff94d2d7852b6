find_package(Protobuf REQUIRED)

file(GLOB protos CONFIGURE_DEPENDS colla/v1/*.proto)
set(generated)
foreach(proto IN LISTS protos)
  cmake_path(GET proto STEM name)
  list(APPEND generated ${CMAKE_CURRENT_BINARY_DIR}/colla/v1/${name}.pb.cc ${CMAKE_CURRENT_BINARY_DIR}/colla/v1/${name}.pb.h)
endforeach()
add_custom_command(
  OUTPUT ${generated}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out ${CMAKE_CURRENT_BINARY_DIR} ${protos}
  DEPENDS ${protos}
  COMMENT "Compiling the protocol")

add_library(colla_protocol STATIC ${generated})
# SYSTEM keeps compiler warnings and clang-tidy out of generated code.
target_include_directories(colla_protocol SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(colla_protocol PUBLIC protobuf::libprotobuf)
colla_precompile(colla_protocol ${protobuf_headers})
