// The commands of `colla`. Each returns its exit status, or throws an error for the user to read.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "import/options.hpp"
#include "server/cli/remote_options.hpp"
#include "server/follower/options.hpp"
#include "server/io/inputs/input_spec.hpp"
#include "server/serve_options.hpp"

namespace colla::server {

struct CheckOptions {
  std::string score;
  importer::ImportOptions import;
};

struct OfflineOptions : CheckOptions {
  bool json = false;
  std::uint64_t seed = 1;
  bool allowWrite = false;
  bool allowSystem = false;
  std::optional<std::string> dataFolder;
};

struct PlayOptions : OfflineOptions {
  std::optional<std::string> script;
  std::optional<double> until;  // seconds
};

struct FollowOptions : OfflineOptions {
  std::string recording;
  int channel = 0;  // from 1; 0 mixes all
  follower::ListeningOptions listening;
  RenderOptions render;
};

struct AnalyzeOptions : CheckOptions {
  bool json = false;
  bool all = false;
};

struct CtlOptions {
  RemoteOptions remote;
  importer::ImportOptions import;
  std::string verb;
  std::string subject;  // a file, a label, a name or a text
  std::vector<std::string> values;
  std::optional<double> beat;
  InputSpec input;
  bool json = false;
  bool all = false;
  bool decline = false;
};

int runCheck(const CheckOptions& options);
int runAnalyze(const AnalyzeOptions& options);
int runPlay(const PlayOptions& options);
int runFollow(const FollowOptions& options);
int runServe(ServeOptions options);
int runCtl(const CtlOptions& options);
int runDevices(bool json);

}  // namespace colla::server
