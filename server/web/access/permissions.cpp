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
bool isPrivate(const v1::Subscribe& request) {
  return std::any_of(request.topics().begin(), request.topics().end(), [](int topic) {
    return topic == v1::TOPIC_CLIENTS || topic == v1::TOPIC_LIBRARY || topic == v1::TOPIC_OUTPUTS ||
           topic == v1::TOPIC_LOG;
  });
}

// Such a passage ends the repeating.
bool isEmpty(const v1::Passage& passage) { return passage.from() == passage.to(); }

// Whether it reads one of the server's files, or opens a port.
bool reachesMachine(const v1::Input& input) {
  return (input.has_file() && input.file().data().empty()) || input.pitches().osc_port() != 0;
}

Role authorIf(bool condition) { return condition ? Role::author : Role::operator_; }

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

// A request that has no row here does not compile, even in a build whose warnings are not errors.
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wswitch-enum"
#pragma GCC diagnostic error "-Wswitch"
Permission permissionFor(const v1::Request& request) {
  using Request = v1::Request;
  constexpr Role viewer = Role::viewer, operator_ = Role::operator_, author = Role::author;
  constexpr bool allowed = false, forbidden = true;  // under the concert lock
  // NOLINTBEGIN(bugprone-branch-clone): it is a table.
  switch (request.body_case()) {
    case Request::BODY_NOT_SET: return {viewer, allowed};
    case Request::kHello: return {viewer, allowed};
    case Request::kClock: return {viewer, allowed};
    case Request::kGetStatus: return {viewer, allowed};
    case Request::kGetScore: return {viewer, allowed};
    case Request::kGetNotation: return {viewer, allowed};
    case Request::kGetVariable: return {viewer, allowed};
    case Request::kGetScenarios: return {viewer, allowed};
    case Request::kListFunctions: return {viewer, allowed};
    case Request::kGetAccess: return {viewer, allowed};
    case Request::kSubscribe: return {isPrivate(request.subscribe()) ? operator_ : viewer, allowed};

    case Request::kTransport: return {operator_, allowed};
    case Request::kSetVariable: return {operator_, allowed};
    case Request::kControlScenario: return {operator_, allowed};
    case Request::kSilence: return {operator_, allowed};
    case Request::kListDevices: return {operator_, allowed};
    case Request::kPitch: return {operator_, allowed};
    case Request::kAudio: return {operator_, allowed};
    case Request::kGetOutputs: return {operator_, allowed};
    case Request::kListPieces: return {operator_, allowed};
    case Request::kGetPiece: return {operator_, allowed};
    case Request::kAssignDisplay: return {operator_, allowed};
    case Request::kListPerformances: return {operator_, allowed};
    case Request::kGetPerformance: return {operator_, allowed};
    case Request::kReadPerformance: return {operator_, allowed};
    case Request::kExportPerformance: return {operator_, allowed};
    case Request::kResumePerformance: return {operator_, allowed};
    case Request::kRepeatPassage: return {operator_, isEmpty(request.repeat_passage()) ? allowed : forbidden};
    case Request::kCommand: return {authorIf(runsCode(request.command())), runsCode(request.command())};
    case Request::kAnalyzeScore: return {authorIf(request.analyze_score().has_source()), allowed};
    case Request::kSetDesk: return {authorIf(request.set_desk().auto_reload()), allowed};
    case Request::kSelectInput: return {authorIf(reachesMachine(request.select_input())), allowed};

    case Request::kCheckScore: return {author, allowed};
    case Request::kCheckFile: return {author, allowed};
    case Request::kListParts: return {author, allowed};
    case Request::kDeletePerformance: return {author, allowed};
    case Request::kCreateToken: return {author, allowed};
    case Request::kRevokeToken: return {author, allowed};
    case Request::kLoadScore: return {author, forbidden};
    case Request::kLoadPiece: return {author, forbidden};
    case Request::kEvaluate: return {author, forbidden};
    case Request::kSetRouting: return {author, forbidden};
    case Request::kAddPiece: return {author, forbidden};
    case Request::kSaveFile: return {author, forbidden};
    case Request::kArrangePiece: return {author, forbidden};
    case Request::kDeletePiece: return {author, forbidden};
  }
  // NOLINTEND(bugprone-branch-clone)
  return {author, forbidden};
}
#pragma GCC diagnostic pop

void checkRole(Role role, const v1::Request& request) {
  const Role needed = permissionFor(request).role;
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
