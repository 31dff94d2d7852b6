#include "server/journal/history_api.hpp"

namespace colla::server {

struct HistoryApi::State {};

HistoryApi::HistoryApi(net::Front& /*front*/, Services& /*services*/) {}
HistoryApi::~HistoryApi() = default;
void HistoryApi::stop() {}

}  // namespace colla::server
