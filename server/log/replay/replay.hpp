// Runs a logged performance again, in virtual time. It carries out no record: nothing is sent, written or
// run.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/record.hpp"
#include "server/io/score_files.hpp"
#include "server/log/store/store.hpp"

namespace colla::server::log {

struct ReplayPlan {
  // Takes the place of the score that was performed. It must compile.
  const ScoreFiles* edit = nullptr;
  // Start from the performance's own setup, and not from the beginning of its session.
  bool alone = false;
};

struct Replayed {
  std::vector<std::string> remarks;       // for a person
  std::optional<std::string> difference;  // the first from the logged records; none is sought with an edit
};

// `out` gets each traced record of the run. Throws Failure.
Replayed replay(Store& store, const Performance& performance, const ReplayPlan& plan,
                const std::function<void(const engine::Record&)>& out);

}  // namespace colla::server::log
