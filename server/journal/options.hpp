#pragma once

namespace colla::server {

struct LogOptions {};

}  // namespace colla::server
