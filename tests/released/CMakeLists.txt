# Debian's Python comes first, since it is the one that has python3-websockets.
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin)
add_test(NAME Released.DataFolder
  COMMAND ${SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_data_folder.py $<TARGET_FILE:colla>)
set_tests_properties(Released.DataFolder PROPERTIES LABELS released_tests TIMEOUT 240)
add_dependencies(tests colla)
