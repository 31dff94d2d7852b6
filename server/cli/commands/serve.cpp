// Starts the server as the command line asks, and ends it on a signal.
#include "server/cli/commands/commands.hpp"
#include "server/server.hpp"
#include "server/support/console.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/daemon.hpp"
#include "server/support/failure.hpp"
#include "server/support/socket_address.hpp"

namespace colla::server {
namespace {

// Whether there is an input afterwards. For `playAlong` it is the microphone, unless another was named.
bool openInput(Server& server, const ServeOptions& options, bool playAlong) {
  if (options.input.kind != InputSpec::Kind::none) {
    server.select(options.input);
    return true;
  }
  if (!playAlong || options.inputGiven) return false;
  try {
    server.select({.kind = InputSpec::Kind::device, .channel = options.input.channel});
    return true;
  } catch (const Failure& failure) {
    console::warning(failure.what());
    return false;
  }
}

}  // namespace

int runServe(ServeOptions options) {
  if (options.osc.host.empty()) {
    options.osc.host = options.api.address.host;
  } else if (options.osc.host != options.api.address.host && !literalAddress({options.osc.host, 0})) {
    throw Failure(Failure::Kind::badArgument,
                  "--osc-host takes an address, such as 0.0.0.0, not " + options.osc.host);
  }
  SharedFiles files;
  CompiledScore loaded;
  if (options.score) {
    files =
        std::make_shared<ScoreFiles>(ScoreFiles::onDisk(*options.score, options.dataFolder, options.import));
    loaded = files->load();
    printDiagnostics(loaded.diagnostics);
    if (!loaded.program) return 1;
  }

  const Daemon daemon(options.logLevel);
  Server server(options);
  // Someone who names a MusicXML or MIDI file wants to play with it at once.
  const bool playAlong = !options.play && loaded.format != importer::ScoreFormat::text;
  const bool listening = openInput(server, options, playAlong);
  if (files) server.load(files, std::move(loaded));
  for (const auto& command : follower::commandsFor(options.listening))
    server.command(command.name, command.args);
  const bool resumed = options.log.resume && server.resume();
  if (!resumed && (options.play || options.start || (playAlong && listening)))
    server.begin(options.play ? "play" : "start");
  server.settle();
  server.api().open();
  if (!listening) {
    console::info("there is no input yet; choose one with --input, \"colla ctl input\" or the dashboard");
  }

  daemon.awaitSignal();
  return 0;
}

}  // namespace colla::server
