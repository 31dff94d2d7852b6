// Many servers, and their hubs.
#pragma once

#include "server/cli/commands/hub.hpp"
#include "server/cli/flags/access.hpp"
#include "server/cli/flags/command_line.hpp"
#include "server/cli/flags/common.hpp"
#include "server/cli/flags/log.hpp"
#include "server/fleet/options.hpp"

namespace colla::server::cli {

inline CLI::Option* addBrokerFlags(CLI::App& app, BrokerOptions& options, const char* description) {
  CLI::Option* url = app.add_option("--nats", options.url, description)->type_name("URL");
  app.add_option("--nats-user", options.user, "The broker's user")
      ->envname("COLLA_NATS_USER")
      ->type_name("NAME");
  app.add_option("--nats-password", options.password, "That user's password")
      ->envname("COLLA_NATS_PASSWORD")
      ->type_name("SECRET");
  app.add_option("--nats-token", options.token, "The broker's token")
      ->envname("COLLA_NATS_TOKEN")
      ->type_name("SECRET");
  const auto addFile = [&app](const char* name, std::string& file, const char* help) {
    app.add_option(name, file, help)->check(CLI::ExistingFile.description(""))->type_name("FILE");
  };
  addFile("--nats-creds", options.credentialsFile, "A NATS user's .creds file");
  addFile("--nats-ca", options.authorityFile, "Demand TLS of the broker, and trust this authority");
  addFile("--nats-cert", options.certificateFile, "A client certificate for the broker");
  addFile("--nats-key", options.keyFile, "That certificate's key");
  return url;
}

inline void addFleetFlags(CLI::App& app, FleetOptions& options) {
  app.add_option("--name", options.name, "This server's name in the log and at hubs (default: the machine's)")
      ->type_name("NAME");
  addBrokerFlags(app, options.broker, "Publish the log and the live state to hubs through this NATS broker");
}

inline void addHub(CommandLine& line) {
  auto& options = line.keep<HubOptions>();
  CLI::App& app = line.add("hub", "Archive and show many servers", [&options] { return runHub(options); });
  addBrokerFlags(app, options.broker, "The NATS broker that the servers publish to")->required();
  addApiFlags(app, options.api);
  addDataFolder(app, options.dataFolder);
  addRetentionFlags(app, options.retention);
  addLogLevel(app, options.logLevel);
}

}  // namespace colla::server::cli
