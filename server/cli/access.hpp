// Where a server listens, whom it lets in, and what scores may reach.
#pragma once

#include "server/cli/command_line.hpp"
#include "server/net/remote_options.hpp"
#include "server/osc/options.hpp"

namespace colla::server::cli {

// For serve and hub.
inline void addFrontFlags(CLI::App& app, FrontOptions& options) {
  app.add_option("--port", options.address.port, "The port (default 7400); 0 takes any free one")
      ->type_name("N")
      ->check(number(0, 65535, "a port, 0 to 65535"));
  app.add_option("--host", options.address.host, "The address to listen on (default 127.0.0.1)")
      ->type_name("ADDRESS");
  app.add_option("--allow-origin", options.allowedOrigins, "Let pages from there connect; may be repeated")
      ->type_name("ORIGIN")
      ->allow_extra_args(false);
  app.add_option("--web-dir", options.webFolder, "Serve this folder in place of the built-in web app")
      ->check(CLI::ExistingDirectory.description(""))
      ->type_name("DIR");
}

inline void addOscFlags(CLI::App& app, OscOptions& options) {
  app.add_option("--osc-host", options.host, "The address on which OSC ports listen (default: as --host)")
      ->type_name("ADDRESS");
}

inline void addRemoteFlags(CLI::App& app, RemoteOptions& options) {
  app.add_option("--url", options.url, "The URL that serve printed (default " + options.url + ")")
      ->envname("COLLA_URL")
      ->type_name("URL");
}

inline void addAccessCommands(CommandLine& /*line*/) {}

}  // namespace colla::server::cli
