#include "server/cli/commands/token.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include "server/support/console.hpp"
#include "server/support/failure.hpp"
#include "server/support/local_time.hpp"
#include "server/web/access/tokens.hpp"

namespace colla::server {

int runToken(TokenOptions::Verb verb, const TokenOptions& options) {
  using Verb = TokenOptions::Verb;
  const std::filesystem::path file = access::tokenFile(options.dataFolder, options.tokenFile);
  // The wrong folder must not look like success.
  const bool isNew = !access::readTokens(file);
  if (isNew && verb == Verb::revoke)
    throw Failure(Failure::Kind::notFound, "there are no tokens in " + file.string() + "; see --data-dir");
  const access::Tokens tokens = access::changeTokens(file, [&](access::Tokens& held) {
    if (verb == Verb::create)
      held.create(options.label, access::parseRole(options.role).value_or(access::Role::viewer));
    if (verb == Verb::revoke) held.revoke(options.label);
  });
  if (isNew) printProblem("made the first tokens, in " + file.string());

  if (verb == Verb::list) {
    for (const access::Token& token : tokens.all) {
      printOut(fmt::format("{:<8}  {:%Y-%m-%d %H:%M}  {}\n", toText(token.role), localTime(token.created),
                           token.label));
    }
  } else if (verb == Verb::link) {
    const bool hasPath = options.url.find('/', options.url.find("://") + 3) != std::string::npos;
    printOut(options.url + (hasPath ? "" : "/") + "#token=" + tokens.named(options.label).secret + "\n");
  } else if (verb != Verb::revoke) {
    printOut(tokens.named(options.label).secret + "\n");
  }
  return 0;
}

}  // namespace colla::server
