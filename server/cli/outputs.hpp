// Where messages go, and the sound that Colla makes.
#pragma once

#include "server/cli/command_line.hpp"
#include "server/outputs/options.hpp"

namespace colla::server::cli {

inline void addOutputFlags(CLI::App& app, OutputOptions& options) {
  const auto addPeers = [&options](const std::vector<std::string>& peers) {
    for (const std::string& text : peers) {
      const std::optional<Endpoint> peer = parseEndpoint(text);
      if (!peer) throw CLI::ValidationError("--osc-out", "\"" + text + "\" is not HOST:PORT");
      options.oscOut.push_back(*peer);
    }
  };
  app.add_option_function<std::vector<std::string>>("--osc-out", addPeers,
                                                    "Send plain messages there as OSC; may be repeated")
      ->type_name("HOST:PORT")
      ->allow_extra_args(false);
}

inline void addRenderFlags(CLI::App& /*app*/, RenderOptions& /*options*/) {}

}  // namespace colla::server::cli
