#include <algorithm>
#include <cmath>

#include "listener/pitch.hpp"
#include "scripts/note-model/examples.hpp"

namespace colla::training {
namespace {

using listener::toGain;

// The times at which something may begin. Parts that share them play together.
std::vector<double> makePulse(Random& random, double shortest, double longest) {
  const double unit = random.logUniform(shortest, longest);
  std::vector<double> times;
  for (double time = random.logUniform(0.04, 2); time < clipLength.count() + 3;) {
    times.push_back(time);
    const double draw = random.uniform();
    time += std::max(0.055, unit *
                                (draw < 0.65   ? 1
                                 : draw < 0.8  ? 2
                                 : draw < 0.93 ? 0.5
                                               : 4) *
                                random.logUniform(0.85, 1.18));
  }
  return times;
}

int step(Random& random, int pitch, int centre, double repeats) {
  if (random.chance(repeats)) return pitch;
  const int size = random.chance(0.6)    ? random.between(1, 2)
                   : random.chance(0.85) ? random.between(3, 9)
                                         : 12;
  const bool up = random.chance(0.5 - (pitch - centre) / 24.0);
  return std::clamp(pitch + (up ? size : -size), 22, 106);
}

void addTrill(Part& part, PlayedNote note, Random& random) {
  const Seconds end = note.end, each(random.uniform(0.06, 0.12));
  for (int interval = random.chance(0.7) ? random.between(1, 2) : random.between(3, 9);
       note.start + each < end; interval = -interval) {
    note.end = note.start + each * random.uniform(0.85, 1.15);
    part.notes.push_back(note);
    note.start = note.end;
    note.pitch += interval;
  }
}

Part makeLine(Random& random, Family family, const std::vector<double>& pulse, int centre, double level) {
  Part part{family, {}};
  const double repeats = random.uniform(0.05, 0.35), holds = random.uniform(0, 0.3);
  const double detached = random.chance(0.3) ? random.uniform(0.3, 1) : 0.08;
  const double mistuning = family == Family::sung ? 0.28 : 0.11, offset = 0.08 * random.normal();
  int pitch = centre + random.between(-5, 5);
  double start = pulse[0];
  for (std::size_t i = 1; i < pulse.size(); ++i) {
    if (random.chance(holds)) continue;
    const double next = std::max(start + 0.05, pulse[i] + 0.012 * random.normal());
    const double end =
        random.chance(detached) ? start + std::max(0.05, (next - start) * random.uniform(0.4, 0.95)) : next;
    const PlayedNote note{Seconds(start),
                          Seconds(end),
                          pitch + std::clamp(offset + mistuning * random.normal(), -0.49, 0.49),
                          level * toGain(3 * random.normal()),
                          {}};
    if (family != Family::sung && end - start > 0.4 && random.chance(0.04)) {
      addTrill(part, note, random);
    } else if (!random.chance(0.07)) {
      part.notes.push_back(note);
    }
    pitch = step(random, pitch, centre, repeats);
    start = next;
  }
  return part;
}

// Lets the sustain pedal hold each note, until its key is struck again at the latest.
void pedal(Part& part, Random& random) {
  const double period = random.chance(0.55) ? random.logUniform(0.4, 3) : 0;
  for (auto note = part.notes.begin(); note != part.notes.end(); ++note) {
    if (period > 0) note->end = Seconds(std::ceil(note->end.count() / period) * period);
    const auto again = std::find_if(note + 1, part.notes.end(), [&](const PlayedNote& later) {
      return std::abs(later.pitch - note->pitch) < 0.5;
    });
    if (again != part.notes.end()) note->end = std::min(note->end, again->start);
  }
}

Part makePiano(Random& random) {
  Part part{Family::struck, {}};
  const std::vector<double> pulse = makePulse(random, 0.07, 0.6);
  const double offset = 0.08 * random.normal(), fading = random.uniform(-2, 1);
  for (int hand = random.between(1, 3); hand > 0; --hand) {
    const int centre = hand == 1 ? random.between(55, 92) : random.between(32, 68);
    const double chords = random.chance(0.5) ? random.uniform(0.2, 1) : 0.05;
    // An accompanying figure comes back to pitches that still ring.
    const std::size_t figure = random.chance(0.4) ? random.between(2, 4) : 0;
    const Part line = makeLine(random, Family::struck, pulse, centre, 0.1 * toGain(random.uniform(-10, 0)));
    for (std::size_t i = 0; i < line.notes.size(); ++i) {
      PlayedNote note = line.notes[i];
      int pitch = std::lround(line.notes[figure > 0 ? i / 12 * 12 + i % 12 % figure : i].pitch);
      for (int count = random.chance(chords) ? random.between(2, 3) : 1; count > 0 && pitch > 21; --count) {
        PlayedNote key = note;
        key.start += Seconds(0.006 * random.normal());
        key.pitch = pitch + offset + (pitch - 64) * 0.004;
        key.level *= toGain(2.5 * random.normal() + fading * note.start.count());
        const bool taken = std::any_of(part.notes.begin(), part.notes.end(), [&](const PlayedNote& other) {
          return std::abs(other.pitch - key.pitch) < 0.5 &&
                 std::abs((other.start - key.start).count()) < 0.07;
        });
        if (!taken) part.notes.push_back(key);
        pitch -= random.chance(0.25) ? 12 : random.between(3, 9);
      }
    }
  }
  std::sort(part.notes.begin(), part.notes.end(),
            [](const auto& a, const auto& b) { return a.start < b.start; });
  pedal(part, random);
  return part;
}

Part makeSolo(Random& random) {
  const double draw = random.uniform();
  if (draw < 0.3)
    return makeLine(random, Family::sung, makePulse(random, 0.15, 0.7), random.between(45, 76), 0.1);
  if (draw < 0.55)
    return makeLine(random, Family::bowed, makePulse(random, 0.08, 1.2), random.between(48, 88), 0.1);
  if (draw < 0.6)
    return makeLine(random, Family::struck, makePulse(random, 0.08, 0.8), random.between(40, 90), 0.1);
  const int centre = random.chance(0.35) ? random.between(36, 52) : random.between(52, 86);
  return makeLine(random, Family::blown, makePulse(random, 0.12, 1.1), centre, 0.1);
}

// Lines that move together, one of which may be well above the others.
std::vector<Part> makeEnsemble(Random& random, bool led) {
  std::vector<Part> parts;
  const std::vector<double> pulse = makePulse(random, 0.18, 0.9);
  const int count = std::min(4, random.between(2, 6)), leader = led ? random.between(0, count - 1) : -1;
  int centre = random.between(58, 78);
  for (int line = 0; line < count; ++line) {
    const Family family = random.chance(0.06)  ? Family::sung
                          : random.chance(0.6) ? Family::blown
                                               : Family::bowed;
    const double decibels = line == leader ? 0 : random.uniform(-12, 0) - (led ? 6 : 0);
    parts.push_back(makeLine(random, family, pulse, centre, 0.1 * toGain(decibels)));
    centre -= random.between(4, 10);
  }
  return parts;
}

std::vector<Part> makeParts(Texture texture, Random& random) {
  const double draw = random.uniform();
  if (texture == Texture::chords) {
    if (draw < 0.45) return {makePiano(random)};
    return draw < 0.88 ? makeEnsemble(random, false) : std::vector{makeSolo(random)};
  }
  if (draw < 0.8) return {makeSolo(random)};
  return draw < 0.94 ? makeEnsemble(random, true) : std::vector{makeSolo(random), makePiano(random)};
}

}  // namespace

std::vector<Part> compose(Texture texture, Random& random) {
  if (random.chance(0.14)) return {};
  std::vector<Part> parts = makeParts(texture, random);
  const Seconds entry(random.chance(0.12) ? random.uniform(2, 5) : 0);
  for (Part& part : parts)
    std::erase_if(part.notes, [&](const PlayedNote& note) { return note.start < entry; });
  return parts;
}

}  // namespace colla::training
