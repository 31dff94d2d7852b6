// The analysis of a score as the protocol carries it, which is also what `analyze --json` prints.
#pragma once

#include "colla/v1/analysis.pb.h"
#include "engine/analysis/analysis.hpp"

namespace colla::server::codec {

// `all` is about the report in `text`; the other fields are always whole.
void fill(v1::Analysis& out, const engine::Analysis& analysis, bool all);

}  // namespace colla::server::codec
