// Which handler takes which request. It is filled before the first client connects.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

namespace colla::server::web {

class Call;

class Routes {
 public:
  // Starts a request on the network's strand. It ends in Call::finish, or throws Failure.
  using Handler = std::function<void(const std::shared_ptr<Call>& call)>;
  // Throws Failure to refuse a request.
  using Guard = std::function<void(const Call& call)>;

  // `request` is a v1::Request::BodyCase.
  void add(int request, Handler handler) { handlers_[request] = std::move(handler); }
  template <typename Subject>
  void add(int request, Subject& subject, void (*handler)(Subject&, const std::shared_ptr<Call>&)) {
    add(request, [&subject, handler](const std::shared_ptr<Call>& call) { handler(subject, call); });
  }
  // For the requests that have no handler of their own.
  void otherwise(Handler handler) { otherwise_ = std::move(handler); }
  void guard(Guard guard) { guards_.push_back(std::move(guard)); }

  // Every request passes through here, whichever way it came. Its role is checked before any guard.
  void dispatch(const std::shared_ptr<Call>& call) const;

 private:
  std::map<int, Handler> handlers_;
  Handler otherwise_;
  std::vector<Guard> guards_;
};

}  // namespace colla::server::web
