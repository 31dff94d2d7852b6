// One socket: HTTP requests and then, after an upgrade, a session. It lives on the network's strand.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "server/web/http/client_warnings.hpp"
#include "server/web/http/http_router.hpp"
#include "server/web/http/tls.hpp"

namespace colla::server::web {

class Connection {
 public:
  virtual ~Connection() = default;

  // Sends what its session has for it, and reads on if there is room.
  virtual void pump() = 0;
  // A few times a second.
  virtual void review(Seconds now) = 0;
  // Closes it if its token is no longer good.
  virtual void checkToken(const access::Authenticator& authenticator) = 0;
  // Closes it once it has sent what is queued.
  virtual void shutDown() = 0;
  // Closes it because the server is short of memory.
  virtual void evict() = 0;
  virtual void drop() = 0;

  // Its share of ConnectionSet::untrustedBytes.
  std::size_t counted = 0;
};

// All the connections of a port, and what they share.
struct ConnectionSet {
  // Pumps it once the strand is free, in one go with the others.
  void wake(std::shared_ptr<Connection> connection);
  // Evicts the greediest while those that are not trusted hold too much.
  void keepToBudget();
  void forget(std::uint64_t id);

  Strand& network;
  HttpRouter& router;
  ClientWarnings& warnings;
  Seconds handshakeTime;
  std::optional<TlsContext> tls;

  std::map<std::uint64_t, std::shared_ptr<Connection>> all;  // by id, and so by age
  std::set<std::uint64_t> strangers;                         // those that are not clients
  std::vector<std::shared_ptr<Connection>> awake;
  std::size_t untrustedBytes = 0;
  std::uint64_t lastId = 0;
  Task emptied;
};

// Takes over the socket, and adds its connection to the set.
void openConnection(ConnectionSet& connections, int socket, std::string peer);

}  // namespace colla::server::web
