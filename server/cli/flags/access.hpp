// Where a server listens, whom it lets in, and what scores may reach.
#pragma once

#include <tuple>

#include "server/cli/commands/token.hpp"
#include "server/cli/flags/common.hpp"
#include "server/cli/flags/config.hpp"
#include "server/cli/remote_options.hpp"
#include "server/io/osc/destinations.hpp"
#include "server/io/osc/options.hpp"
#include "server/web/http/origin_check.hpp"

namespace colla::server::cli {

// From a function that throws Failure.
inline CLI::Validator checkedBy(const std::function<void(const std::string&)>& check) {
  return {[check](const std::string& text) {
            try {
              check(text);
              return std::string();
            } catch (const Failure& failure) {
              return std::string(failure.what());
            }
          },
          ""};
}

inline CLI::Validator listenAddress() {
  return {[](const std::string& text) {
            return isListenAddress(text) ? std::string()
                                         : "\"" + text + "\" is not an address, such as 0.0.0.0";
          },
          ""};
}

inline void addTokenFile(CLI::App& app, std::string& file) {
  app.add_option("--token-file", file, "Where the tokens are kept (default: in the data folder)")
      ->type_name("FILE");
}

inline void addAccessFlags(CLI::App& app, ApiOptions& options) {
  app.add_option("--allow-host", options.allowedHosts, "A further name of this server; may be repeated")
      ->type_name("NAME")
      ->check(checkedBy([](const std::string& name) { std::ignore = web::OriginCheck(true, {}, {name}); }))
      ->allow_extra_args(false);
  app.add_flag("--require-tokens", options.requireTokens,
               "Ask for a token on loopback too, as behind a proxy");
  addTokenFile(app, options.tokenFile);
  app.add_flag("--tls", options.tls, "Speak https, with a certificate made for this machine");
  CLI::Option* certificate =
      app.add_option("--tls-cert", options.certificateFile, "Speak https, with this certificate in PEM")
          ->check(CLI::ExistingFile.description(""))
          ->type_name("FILE");
  app.add_option("--tls-key", options.keyFile, "Its key, if that is in another file")
      ->check(CLI::ExistingFile.description(""))
      ->type_name("FILE")
      ->needs(certificate);
  app.add_option("--max-clients", options.maxClients, "How many clients may be connected (default 2000)")
      ->type_name("N")
      ->check(number(1, 30000, "a number from 1 to 30000"));
  app.add_option("--max-request-rate", options.requestRate, "A client's requests a second (default 5000)")
      ->type_name("N")
      ->check(number(0.1, 1e9, "a rate, 0.1 or more"));
  app.add_option("--handshake-timeout", options.handshakeSeconds,
                 "The time that TLS and an HTTP request may take (default 10)")
      ->type_name("SECONDS")
      ->check(number(0.1, 3600, "a time from 0.1 to 3600"));
}

// For serve and hub.
inline void addApiFlags(CLI::App& app, ApiOptions& options) {
  app.add_option("--port", options.address.port, "The port (default 7400); 0 takes any free one")
      ->type_name("N")
      ->check(number(0, 65535, "a port, 0 to 65535"));
  app.add_option("--host", options.address.host, "The address to listen on (default 127.0.0.1)")
      ->check(listenAddress())
      ->type_name("ADDRESS");
  app.add_option("--allow-origin", options.allowedOrigins, "Let pages from there connect; may be repeated")
      ->type_name("ORIGIN")
      ->check(checkedBy([](const std::string& origin) { std::ignore = web::OriginCheck(true, {origin}); }))
      ->allow_extra_args(false);
  app.add_option("--web-dir", options.webFolder, "Serve this folder in place of the built-in web app")
      ->check(CLI::ExistingDirectory.description(""))
      ->type_name("DIR");
  addAccessFlags(app, options);
  addConfigFlag(app);
}

inline void addOscFlags(CLI::App& app, OscOptions& options) {
  app.add_option("--osc-host", options.host, "The address on which OSC ports listen (default: as --host)")
      ->check(listenAddress())
      ->each([&options](const std::string&) { options.hostNamed = true; })
      ->type_name("ADDRESS");
  app.add_option("--allow-send", options.allowedDestinations,
                 "Where scores and routing from clients may send (default loopback); may be repeated")
      ->type_name("DESTINATION")
      ->check(checkedBy([](const std::string& rule) { std::ignore = osc::Destinations({rule}); }))
      ->allow_extra_args(false);
}

inline void addRemoteFlags(CLI::App& app, RemoteOptions& options) {
  app.add_option("--url", options.url, "The URL that serve printed (default " + options.url + ")")
      ->envname("COLLA_URL")
      ->type_name("URL");
  app.add_option("--token", options.token,
                 "The token to present; COLLA_TOKEN keeps it from other users' sight")
      ->envname("COLLA_TOKEN")
      ->type_name("SECRET");
  app.add_option("--ca", options.authorityFile, "For https, a certificate or authority to trust, in PEM")
      ->envname("COLLA_CA")
      ->type_name("FILE");
  app.add_option("--data-dir", options.dataFolder,
                 "The server's data folder, for its token and authority (default ./colla-data)")
      ->type_name("DIR");
}

inline void addAccessCommands(CommandLine& line) {
  using Verb = TokenOptions::Verb;
  auto& options = line.keep<TokenOptions>();
  CLI::App& app = line.add("token", "List, make and revoke the tokens that let clients in", {});
  app.require_subcommand(1);
  addDataFolder(app, options.dataFolder);
  addTokenFile(app, options.tokenFile);
  const auto add = [&](Verb verb, const char* name, const char* description) {
    CLI::App* command = line.add(
                                name, description, [&options, verb] { return runToken(verb, options); }, &app)
                            .fallthrough();
    if (verb != Verb::list) {
      command->add_option("LABEL", options.label, "Whose it is; viewer, operator and author always exist")
          ->required()
          ->type_name("");
    }
    return command;
  };
  add(Verb::list, "list", "Print each token's role, date and label");
  add(Verb::create, "create", "Make a token and print its secret")
      ->add_option("--role", options.role, "viewer, operator or author")
      ->check(CLI::IsMember({"viewer", "operator", "author"}).description(""))
      ->required()
      ->type_name("ROLE");
  add(Verb::show, "show", "Print a token's secret");
  add(Verb::link, "link", "Print a link that opens the web app with a token")
      ->add_option("--url", options.url, "The page to open (default " + options.url + ")")
      ->envname("COLLA_URL")
      ->type_name("URL");
  add(Verb::revoke, "revoke", "End a token and its connections; one that always exists gets a new secret");
}

}  // namespace colla::server::cli
