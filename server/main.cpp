#include <csignal>

#include "server/cli/flags/ctl.hpp"
#include "server/cli/flags/offline.hpp"
#include "server/cli/flags/serve.hpp"
#include "server/support/linux/process.hpp"

int main(int argc, char** argv) {
  using namespace colla::server::cli;
  // A reader that has gone shows as a failed write, which each writer handles.
  std::signal(SIGPIPE, SIG_IGN);
  colla::server::os::preferHugePages();
  try {
    CommandLine line;
    for (const auto add : {addServe, addCtl, addImport, addCheck, addAnalyze, addPlay, addFollow,
                           addLogCommands, addHub, addAccessCommands, addDevices})
      add(line);
    return line.run(argc, argv);
  } catch (const std::exception& error) {
    colla::server::printProblem(error.what());
    return EXIT_FAILURE;
  }
}
