#include "listener/model/restarts.hpp"

#include <algorithm>
#include <cstdlib>

namespace colla::listener {
namespace {

constexpr float latestShare = 0.5F;  // of the next restart, for the last place; the others keep the rest
constexpr float usualLoop = 15;  // events; a player who has gone on for longer is ever less likely to stop
// How far the player is believed to be practising, before any restart. More finds the first one
// sooner, and takes a slip near the start of a concert for one.
constexpr float firstTrust = 0.003F;
constexpr float sameEndChance = 0.2F;  // of breaking off again within an event of the last time

}  // namespace

Restarts::Restarts(int first) : places_{{{first, latestShare}}} {}

void Restarts::add(int from, int node) {
  const auto known = std::find_if(places_.begin(), places_.end() - 1,
                                  [&](const Place& place) { return place.node == node; });
  if (known->node != node) *known = {node, 0};
  std::rotate(places_.begin(), known, known + 1);
  for (Place& place : places_) place.share *= 1 - latestShare;
  places_[0].share += latestShare;
  end_ = from;
  ++count_;
  since_ = 0;
}

float Restarts::shareOf(int node) const {
  const auto place = std::ranges::find(places_, node, &Place::node);
  return any() && place != places_.end() ? place->share : 0;
}

float Restarts::rate(int from) const {
  const bool sameEnd = count_ > 0 && std::abs(from - end_) <= 1;
  return (count_ + firstTrust) / (count_ + 1) * (1 / (since_ + usualLoop) + (sameEnd ? sameEndChance : 0));
}

}  // namespace colla::listener
