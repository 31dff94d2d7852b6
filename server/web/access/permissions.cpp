#include "server/web/access/permissions.hpp"

#include <algorithm>
#include <array>

#include "colla/v1/api.pb.h"
#include "server/support/failure.hpp"
#include "server/support/text.hpp"

namespace colla::server::access {
namespace {

static_assert(static_cast<int>(Role::viewer) == v1::ROLE_VIEWER &&
              static_cast<int>(Role::operator_) == v1::ROLE_OPERATOR &&
              static_cast<int>(Role::author) == v1::ROLE_AUTHOR);

constexpr std::array<std::string_view, 6> codeCommands{"playstring", "playstring_append", "read",
                                                       "score",      "preload",           "clear"};

// These show addresses and the names of files.
bool isPrivate(int topic) {
  return topic == v1::TOPIC_CLIENTS || topic == v1::TOPIC_LIBRARY || topic == v1::TOPIC_OUTPUTS ||
         topic == v1::TOPIC_LOG;
}

// As the engine will read it, which drops the prefix and ignores case.
std::string plainName(const v1::Command& command) {
  return lowercase(command.name().substr(command.name().rfind(':') + 1));
}

std::string withArticle(Role role) {
  return (role == Role::viewer ? "a " : "an ") + std::string(toText(role));
}

}  // namespace

std::string_view toText(Role role) {
  return role == Role::viewer ? "viewer" : role == Role::operator_ ? "operator" : "author";
}

std::optional<Role> parseRole(std::string_view text) {
  for (const Role role : {Role::viewer, Role::operator_, Role::author}) {
    if (text == toText(role)) return role;
  }
  return std::nullopt;
}

bool runsCode(const v1::Command& command) {
  return std::find(codeCommands.begin(), codeCommands.end(), plainName(command)) != codeCommands.end();
}

Role roleFor(const v1::Request& request) {
  using Request = v1::Request;
  const auto authorIf = [](bool condition) { return condition ? Role::author : Role::operator_; };
  // With no default, a request that is not listed does not compile.
  switch (request.body_case()) {
    case Request::BODY_NOT_SET:
    case Request::kHello:
    case Request::kClock:
    case Request::kGetStatus:
    case Request::kGetScore:
    case Request::kGetNotation:
    case Request::kGetVariable:
    case Request::kGetScenarios:
    case Request::kListFunctions:
    case Request::kGetAccess: return Role::viewer;

    case Request::kSubscribe: {
      const auto& topics = request.subscribe().topics();
      return std::any_of(topics.begin(), topics.end(), isPrivate) ? Role::operator_ : Role::viewer;
    }

    case Request::kTransport:
    case Request::kSetVariable:
    case Request::kControlScenario:
    case Request::kListDevices:
    case Request::kPitch:
    case Request::kAudio:
    case Request::kGetOutputs:
    case Request::kSilence:
    case Request::kListPieces:
    case Request::kGetPiece:
    case Request::kRepeatPassage:
    case Request::kAssignDisplay:
    case Request::kListPerformances:
    case Request::kGetPerformance:
    case Request::kReadPerformance:
    case Request::kExportPerformance:
    case Request::kResumePerformance: return Role::operator_;

    case Request::kCommand: return authorIf(runsCode(request.command()));
    case Request::kAnalyzeScore: return authorIf(request.analyze_score().has_source());
    case Request::kSetDesk: return authorIf(request.set_desk().auto_reload());
    case Request::kSelectInput: {
      const v1::Input& input = request.select_input();
      return authorIf((input.has_file() && input.file().data().empty()) || input.pitches().osc_port() != 0);
    }

    case Request::kLoadScore:
    case Request::kCheckScore:
    case Request::kEvaluate:
    case Request::kListParts:
    case Request::kSetRouting:
    case Request::kAddPiece:
    case Request::kSaveFile:
    case Request::kCheckFile:
    case Request::kArrangePiece:
    case Request::kDeletePiece:
    case Request::kLoadPiece:
    case Request::kDeletePerformance:
    case Request::kCreateToken:
    case Request::kRevokeToken: break;
  }
  return Role::author;
}

void checkRole(Role role, const v1::Request& request) {
  const Role needed = roleFor(request);
  if (role >= needed) return;
  std::string what(v1::Request::descriptor()->FindFieldByNumber(request.body_case())->json_name());
  if (request.has_command() && needed == Role::author) what = "the command " + plainName(request.command());
  if (request.has_subscribe()) what = "subscribing to clients, library, outputs or log";
  if (request.has_select_input() && needed == Role::author)
    what = "an input from a server's file or OSC port";
  throw Failure(Failure::Kind::forbidden,
                what + " is for " + withArticle(needed) + ", and this client is " + withArticle(role));
}

}  // namespace colla::server::access
