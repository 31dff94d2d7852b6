// Why the server closes a WebSocket. A browser can read this, and not the status of an upgrade.
#pragma once

namespace colla::server::web {

enum class CloseCode { shuttingDown = 1001, needsToken = 4401, noSuchServer = 4404 };

}  // namespace colla::server::web
