// `colla log` and `colla replay`. Each returns its exit status, or throws an error for the user to read.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "import/options.hpp"
#include "server/support/data_folder.hpp"

namespace colla::server {

struct LogCommandOptions {
  std::string dataFolder = defaultDataFolder;
  std::string id;
  bool json = false;
  bool csv = false;

  std::string search;                 // list
  std::optional<std::string> server;  // list
  bool inputs = false;                // export
  std::optional<std::string> file;    // score
  std::vector<std::string> ids;       // delete
  std::optional<std::string> edit;    // replay
  importer::ImportOptions import;     // replay
  bool alone = false;                 // replay
};

int runLogList(const LogCommandOptions& options);
int runLogShow(const LogCommandOptions& options);
int runLogExport(const LogCommandOptions& options);
int runLogScore(const LogCommandOptions& options);
int runLogDelete(const LogCommandOptions& options);
int runLogDetach(const LogCommandOptions& options);
int runReplay(const LogCommandOptions& options);

}  // namespace colla::server
