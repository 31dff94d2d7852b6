#pragma once

#include <string>

namespace colla::server {

// How to reach the NATS broker. What is not given is empty.
struct BrokerOptions {
  std::string url;  // several are joined by commas
  std::string user;
  std::string password;
  std::string token;
  std::string credentialsFile;
  std::string authorityFile;
  std::string certificateFile;
  std::string keyFile;
};

struct FleetOptions {
  BrokerOptions broker;
  std::string name;  // the machine's, when empty
};

}  // namespace colla::server
