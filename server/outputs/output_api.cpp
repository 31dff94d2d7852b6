#include "server/outputs/output_api.hpp"

namespace colla::server {

struct OutputApi::State {};

OutputApi::OutputApi(net::Front& /*front*/, Services& /*services*/) {}
OutputApi::~OutputApi() = default;
void OutputApi::stop() {}

}  // namespace colla::server
