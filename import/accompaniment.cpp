#include "import/accompaniment.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "import/limits.hpp"
#include "import/names.hpp"

namespace colla::importer {
namespace {

using Figure = Note::Figure;

bool isBowed(int program) { return (program >= 41 && program <= 45) || program == 49 || program == 50; }
bool isPedal(int controller) { return controller >= sustainPedal; }

class Realiser {
 public:
  explicit Realiser(const Timeline& timeline) : timeline_(timeline) {}

  void add(std::size_t index) {
    const Part& part = timeline_.parts[index];
    first_ = result_.receivers.size();
    lastCues_.clear();
    for (const Note& note : part.notes) {
      if (note.velocity > 0) play(note, receiverFor(index, note));
    }
    std::map<int, int> values{{sustainPedal, 0}, {sostenutoPedal, 0}, {softPedal, 0}};
    for (const Control& control : part.controls) {
      const auto [known, isNew] = values.try_emplace(control.number, control.value);
      if (isNew || std::exchange(known->second, control.value) != control.value) send(control);
    }
    for (const auto& [number, value] : values) {
      if (isPedal(number) && value > 0) send({{0, timeline_.bars.back().end}, number, 0});
    }
  }

  Accompaniment finish() {
    // A pedal is changed before the notes that it is to catch.
    std::stable_sort(result_.cues.begin(), result_.cues.end(), [](const Cue& a, const Cue& b) {
      if (a.at != b.at) return a.at < b.at;
      return std::pair(a.receiver, a.length != 0) < std::pair(b.receiver, b.length != 0);
    });
    return std::move(result_);
  }

 private:
  std::size_t receiverFor(std::size_t part, const Note& note) {
    std::vector<Receiver>& receivers = result_.receivers;
    const int program = note.pizzicato && isBowed(note.program) ? pizzicatoStrings : note.program;
    for (std::size_t i = first_; i < receivers.size(); ++i) {
      if (receivers[i].program == program) return i;
    }
    std::string name = receiverName(timeline_.parts[part].name);
    if (receivers.size() > first_) {
      name = receivers[first_].name + '_';
      name += program == drumKit            ? "drums"
              : program == pizzicatoStrings ? "pizz"
                                            : fmt::format("gm{}", program);
    }
    receivers.push_back({names_.unique(name), part, program});
    return receivers.size() - 1;
  }

  void keep(const Cue& cue) {
    if (result_.cues.size() == limits::notes)
      throw ImportError(fmt::format("its accompaniment has more than {} notes", limits::notes));
    result_.cues.push_back(cue);
  }

  void send(const Control& control) {
    const bool mixes =
        control.spot.at == 0 && (control.number == volumeController || control.number == panController);
    for (std::size_t i = first_; i < result_.receivers.size(); ++i) {
      if (mixes) {
        result_.receivers[i].mix[control.number] = control.value;
      } else {
        keep({control.spot.at, i, control.number, control.value});
      }
    }
  }

  // Two voices in unison are one note, and a held one goes on from the note before.
  void strike(const Note& note, std::size_t receiver, int cents, Fraction at, Fraction length) {
    const auto [last, isNew] = lastCues_.try_emplace({receiver, cents}, result_.cues.size());
    if (!isNew) {
      Cue& before = result_.cues[last->second];
      if (before.at == at || (note.held && at == note.spot.at && before.at < at)) {
        before.length = std::max(before.length, at + length - before.at);
        return;
      }
      last->second = result_.cues.size();
    }
    keep({at, receiver, cents, note.velocity, length, note.flat});
  }

  // The note value, in beats, that comes to about twelve a second.
  Fraction flourish(Fraction at) const {
    const double bpm = timeline_.tempoAt(at);
    return {1, bpm < 55 ? 16 : bpm < 105 ? 8 : bpm < 150 ? 6 : 4};
  }

  void play(const Note& note, std::size_t receiver) {
    const Fraction at = note.spot.at;
    if (note.grace != 0) {
      // Grace notes come before the beat, and at the very top there is no time for them but on it.
      const Fraction step = at > 0 ? std::min(flourish(at), at / note.grace) : flourish(at);
      strike(note, receiver, note.cents, std::max<Fraction>(0, at - step * note.grace), step);
    } else if (note.figure == Figure::plain) {
      strike(note, receiver, note.cents, at, note.staccato ? note.length / 2 : note.length);
    } else if (note.figure == Figure::glide) {
      glide(note, receiver);
    } else {
      alternate(note, receiver);
    }
  }

  // The first half of the note is held, and the second runs by semitones.
  void glide(const Note& note, std::size_t receiver) {
    const int steps = (std::abs(note.other - note.cents) - 1) / 100;
    const Fraction held = steps > 0 ? note.length / 2 : note.length;
    strike(note, receiver, note.cents, note.spot.at, held);
    for (int i = 0; i < steps; ++i) {
      const int cents = note.cents + (i + 1) * (note.other > note.cents ? 100 : -100);
      strike(note, receiver, cents, note.spot.at + held + held * Fraction(i, steps), held / steps);
    }
  }

  void alternate(const Note& note, std::size_t receiver) {
    Fraction step = flourish(note.spot.at);
    if (note.figure != Figure::trill && note.strokes > 0)
      step = std::max(step, Fraction(1, 1 << note.strokes));
    const std::int64_t count = std::max<std::int64_t>(2, std::llround((note.length / step).real()));
    step = note.length / count;
    for (std::int64_t i = 0; i < count; ++i) {
      const bool second = i % 2 == 1;
      if (++strokes_ > limits::notes)
        throw ImportError(fmt::format("its ornaments come to more than {} notes", limits::notes));
      if (note.figure == (second ? Figure::first : Figure::second)) continue;
      strike(note, receiver, second && note.figure == Figure::trill ? note.other : note.cents,
             note.spot.at + step * i, step);
    }
  }

  const Timeline& timeline_;
  Accompaniment result_;
  Names names_;
  std::size_t strokes_ = 0;
  std::size_t first_ = 0;                                        // receiver of the part in hand
  std::map<std::pair<std::size_t, int>, std::size_t> lastCues_;  // by receiver and pitch
};

}  // namespace

Accompaniment realise(const Timeline& timeline, const std::vector<std::size_t>& parts) {
  Realiser realiser(timeline);
  for (const std::size_t part : parts) realiser.add(part);
  return realiser.finish();
}

}  // namespace colla::importer
