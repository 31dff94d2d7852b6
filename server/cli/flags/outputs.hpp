// Where messages go, and the sound that Colla makes.
#pragma once

#include "server/cli/flags/command_line.hpp"
#include "server/io/outputs/options.hpp"
#include "server/io/outputs/voices/synth.hpp"
#include "server/support/failure.hpp"

namespace colla::server::cli {

// Turns a Failure into a usage error that names the flag.
template <class Work>
void asFlag(const char* flag, const Work& work) {
  try {
    work();
  } catch (const Failure& failure) {
    throw CLI::ValidationError(flag, failure.what());
  }
}

inline void addRoutingFlags(CLI::App& app, outputs::Routing& routing, std::string& soundfont) {
  const auto addEach = [&](const char* flag, void (*add)(outputs::Routing&, std::string_view),
                           const char* type, const char* help) {
    const auto take = [&routing, flag, add](const std::vector<std::string>& texts) {
      for (const std::string& text : texts) asFlag(flag, [&] { add(routing, text); });
    };
    app.add_option_function<std::vector<std::string>>(flag, take, help)
        ->type_name(type)
        ->allow_extra_args(false);
  };
  addEach("--route", outputs::addRoute, "RECEIVERS=TO",
          "Send receivers (* is a wildcard) to synth, midi[:PORT][@CHANNEL], pd:HOST:PORT, osc:HOST:PORT or "
          "none; may be repeated");
  addEach("--latency", outputs::addLatency, "[TO=]MS",
          "Make up for the delay of a destination, or of the synthesiser; may be repeated");
  const auto takeSoundfont = [&soundfont](const std::string& path) {
    asFlag("--soundfont", [&] { soundfont = outputs::findSoundfont(path); });
  };
  app.add_option_function<std::string>("--soundfont", takeSoundfont,
                                       "The synthesiser's General MIDI soundfont (default: the system's)")
      ->type_name("FILE");
  app.add_option("--synth-gain", routing.synthGain, "The synthesiser's level (default 0)")
      ->type_name("DB")
      ->check(number(-60, 20, "a level from -60 to 20 dB"));
}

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
  addRoutingFlags(app, options.routing, options.soundfont);
  app.add_option("--synth-device", options.routing.synthDevice,
                 "The synthesiser's sound device, or part of its name")
      ->type_name("NAME");
}

inline void addRenderFlags(CLI::App& app, RenderOptions& options) {
  app.add_option("--render", options.file, "Write the take mixed with the accompaniment")
      ->type_name("OUT.wav");
  addRoutingFlags(app, options.routing, options.soundfont);
}

}  // namespace colla::server::cli
