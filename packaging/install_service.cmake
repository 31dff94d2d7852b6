# Runs at install time, because the unit names the prefix, which `cmake --install --prefix` may change.

get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}" ABSOLUTE)
set(etc "${prefix}/etc")
if(prefix STREQUAL "/usr")
  set(etc /etc)
endif()

configure_file("${CMAKE_CURRENT_LIST_DIR}/colla.service.in" "${scratch}/colla.service" @ONLY)
file(INSTALL "${scratch}/colla.service" DESTINATION "${prefix}/lib/systemd/system")
# So that a build folder's owner can still remove it after `sudo cmake --install`.
file(REMOVE_RECURSE "${scratch}")
if(NOT EXISTS "$ENV{DESTDIR}${etc}/colla/colla.conf")
  file(INSTALL "${CMAKE_CURRENT_LIST_DIR}/colla.conf" DESTINATION "${etc}/colla")
endif()
