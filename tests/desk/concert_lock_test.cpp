#include "server/requests/concert_lock.hpp"

#include <gtest/gtest.h>

#include "server/io/score_files.hpp"
#include "server/requests/handler_helpers.hpp"
#include "tests/server/scratch.hpp"

namespace colla::server::requests {
namespace {

TEST(ConcertLock, RefusesALoadThatWasLetInBeforeItWasSet) {
  const test::Scratch folder;
  const ScoreFiles files = ScoreFiles::uploaded("a.asco", {{"a.asco", "NOTE C4 1\n"}}, folder.path());
  web::Call call(nullptr, 0);
  ConcertLock lock;
  EXPECT_NE(compileToLoad(call, files, lock).program, nullptr);
  lock.set(true);
  EXPECT_EQ(test::failureOf([&] { compileToLoad(call, files, lock); }), "the concert lock is on");
}

}  // namespace
}  // namespace colla::server::requests
