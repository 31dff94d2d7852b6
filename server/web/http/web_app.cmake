# Sets `embedded_web_app` to a generated source that holds the web app's files.

set(web_default ON)
if(DEFINED ENV{COLLA_WEB})
  set(web_default $ENV{COLLA_WEB})
endif()
option(COLLA_WEB "Build the web app with npm and embed it in the program" ${web_default})
find_program(NPM npm)

set(web_npm "")
if(COLLA_WEB AND NPM)
  set(web_npm ${NPM})
elseif(COLLA_WEB)
  message(WARNING "npm was not found, so the program will have no dashboard")
endif()

# The script runs on every build and finds out for itself whether anything has changed, so that new
# and deleted sources count too. It leaves its output alone when nothing has.
set(embedded_web_app ${CMAKE_CURRENT_BINARY_DIR}/embedded_web_app.cpp)
add_custom_target(colla_web_app
  COMMAND ${CMAKE_COMMAND} -D ROOT=${PROJECT_SOURCE_DIR} -D NPM=${web_npm} -D OUTPUT=${embedded_web_app}
          -P ${CMAKE_CURRENT_LIST_DIR}/embed_web_app.cmake
  BYPRODUCTS ${embedded_web_app}
  COMMENT "Checking the web app"
  VERBATIM)
