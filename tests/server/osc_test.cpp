#include <gtest/gtest.h>

#include <future>
#include <random>

#include "server/io/osc/port.hpp"
#include "server/io/osc/sender.hpp"
#include "tests/server/local_socket.hpp"
#include "tests/server/scratch.hpp"

namespace colla::server::osc {
namespace {

using engine::Datum;
using namespace std::string_literals;
using test::failureOf;

Datum::Tab values(const std::string& json) { return std::get<Datum::Tab>(engine::parseJson(json).value); }

std::string bundle(const std::vector<std::string>& parts) {
  std::string packet = "#bundle\0\0\0\0\0\0\0\0\1"s;
  for (const std::string& part : parts) packet += "\0\0\0"s + static_cast<char>(part.size()) + part;
  return packet;
}

TEST(OscCodec, WritesTheBytesOfTheSpecification) {
  EXPECT_EQ(encode("lamp", values(R"([1,[0.5,["red"]],true])")),
            "/lamp\0\0\0,ifsi\0\0\0"
            "\0\0\0\1"
            "\x3F\0\0\0"
            "red\0"
            "\0\0\0\1"s);
  EXPECT_EQ(encode("/a", values("[[1],[]]"), {.arrays = true}), "/a\0\0,[i][]\0\0\0\0\0\1"s);
  EXPECT_EQ(encode("/a", values("[1,1.0]"), {.doubles = true, .int64s = true}).substr(4, 4), ",hd\0"s);
}

TEST(OscCodec, KeepsLargeIntegersAndArrays) {
  const Message message{"/a/b", values(R"([5000000000,-7,[0.1,[],["x",[2]]],""])")};
  EXPECT_EQ(decode(encode(message.address, message.args, {.arrays = true, .doubles = true})),
            std::vector{message});
}

TEST(OscCodec, ReadsBundlesBlobsAndBareAddresses) {
  const std::string flags = "/f\0\0,TFNb\0\0\0\0\0\0\2\7\xFF\0\0"s;
  const std::vector<Message> expected{{"/go", {}}, {"/f", values("[true,false,null,[7,255]]")}};
  EXPECT_EQ(decode(bundle({"/go\0"s, bundle({flags})})), expected);
}

TEST(OscCodec, RefusesWhatIsNotOsc) {
  for (const std::string& packet :
       {""s, "hello"s, "/a\0\0,i\0\0"s, "/a\0\0,[\0\0"s, "/a\0\0,]\0\0"s, "/a\0\0,s\0\0abcd"s,
        "/a\0\0,ib\0\0\0\0\1"s, "/a\0\0,b\0\0\xFF\xFF\xFF\xFF"s, "#bundle\0"s,
        bundle({"/go\0"s}).substr(0, 22)}) {
    EXPECT_NE(failureOf([&] { decode(packet); }), "") << packet;
  }
}

TEST(OscCodec, ADamagedPacketIsReadOrRefused) {
  const std::string good =
      bundle({encode("/a", values(R"([1,["text",2.5]])"), {.arrays = true}), encode("/b", {})});
  std::mt19937 random(1);
  int refused = 0;
  for (int round = 0; round < 5000; ++round) {
    std::string packet = good.substr(0, good.size() - random() % 2 * (random() % 8));
    packet[random() % packet.size()] = "\0\1\xFF,[]bsSmthc"[random() % 13];
    refused += failureOf([&] { decode(packet); }).empty() ? 0 : 1;
  }
  EXPECT_GT(refused, 1000);
  EXPECT_LT(refused, 5000);
}

TEST(OscPort, SaysWhenItIsTaken) {
  const test::LocalSocket taken;
  EXPECT_HAS(failureOf([&] {
               Port({"127.0.0.1", taken.port()});
             }),
             taken.endpoint() + ": the port is in use");
}

TEST(OscSender, ASlowNameHoldsUpOnlyItsOwnPackets) {
  const test::LocalSocket peer;
  std::promise<void> answer;
  std::promise<std::string> problem;
  Strand strand("test");
  Sender sender(
      strand, [&](const std::string& text) { problem.set_value(text); },
      [answered = answer.get_future().share()](const Endpoint& endpoint) -> std::optional<SocketAddress> {
        if (endpoint.host != "slow") return std::nullopt;
        answered.wait();
        return test::LocalSocket::address(endpoint.port);
      });
  strand.await([&] {
    sender.send({"slow", peer.port()}, "first");
    sender.send({"slow", peer.port()}, "second");
    sender.send({"absent", peer.port()}, "lost");
    sender.send({"localhost", peer.port()}, "prompt");
  });
  EXPECT_EQ(peer.receive(), "prompt");
  EXPECT_HAS(problem.get_future().get(), "cannot send OSC to absent:");
  answer.set_value();
  EXPECT_EQ(peer.receive(), "first");
  EXPECT_EQ(peer.receive(), "second");
  strand.stop();
}

}  // namespace
}  // namespace colla::server::osc
