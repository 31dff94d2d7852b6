// colla_note_examples CLIPS FOLDER SOUNDFONT...: writes the features and labels that fit.py reads. The clips
// are melodies and chords by turns. FOLDER/voices is speak.py's.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <string>

#include "listener/audio/framer.hpp"
#include "listener/audio/taps.hpp"
#include "scripts/note-model/sampler.hpp"
#include "scripts/note-model/speaker.hpp"

namespace colla::training {
namespace {

using namespace listener;

// Of clips. Recordings have real timbres and attacks; synthesis has slurs, and no end of instruments.
constexpr double sampledShare = 0.35;
constexpr double wordsShare = 0.55;  // of singers, those who have one of espeak-ng's voices
// Labels besides the phases: one that the training leaves out, and the pitch of a voice that talks.
constexpr std::int8_t unsure = -1, spoken = phaseCount;
constexpr int spokenFrames = 6;  // for which a spoken pitch is still in the window and the room
const int frameCount = static_cast<int>(std::lround(clipLength / usualHop));

void write(std::ostream& out, const std::vector<std::int8_t>& bytes) {
  out.write(reinterpret_cast<const char*>(bytes.data()), static_cast<std::streamsize>(bytes.size()));
}

// Without a sampler, or an instrument in it for a part, the part is synthesised.
std::vector<float> perform(const std::vector<Part>& parts, double rate, Sampler* sampler,
                           const Speaker& speaker, Random& random) {
  std::vector<float> sound(std::lround(clipLength.count() * rate));
  for (const Part& part : parts) {
    std::vector<float> own;
    if (part.family == Family::sung && random.chance(wordsShare)) {
      own = speaker.sing(part, rate, random);
    } else if (sampler != nullptr && (part.family != Family::sung || random.chance(0.3))) {
      own = sampler->play(part, random);
    }
    if (own.empty()) {
      own.resize(sound.size());
      synthesis::Mixer(synthesis::Instrument(part.family, random.bits(), 1).play(part.notes), rate)
          .render(own);
    }
    // Each instrument has a level of its own, and the balance is the composer's.
    double power = 0;
    for (const PlayedNote& note : part.notes)
      power += note.level * note.level * (std::min(note.end, clipLength) - std::min(note.start, clipLength)) /
               clipLength;
    const double gain = std::sqrt(power) / (rms(own) + 1e-9);
    for (std::size_t i = 0; i < sound.size(); ++i) sound[i] += gain * own[i];
  }
  return sound;
}

Seconds entryOf(const std::vector<Part>& parts) {
  Seconds entry = clipLength;
  for (const Part& part : parts) {
    if (!part.notes.empty()) entry = std::min(entry, part.notes.front().start);
  }
  return entry;
}

// Adds talk or applause: mostly before a late first note, and now and then under the music. Returns the
// talker's pitch in each frame, if there is one.
std::vector<double> addAudience(std::vector<float>& sound, double rate, Seconds entry, const Speaker& speaker,
                                Random& random) {
  const bool before = entry > Seconds(2);
  std::vector<double> pitches;
  if (!random.chance(before ? 0.7 : 0.02)) return pitches;
  const Seconds end = before ? std::min(entry, clipLength) - Seconds(random.uniform(0, 0.8)) : clipLength;
  const std::vector<float> own =
      random.chance(0.8) ? speaker.talk(end, rate, pitches, random) : applaud(end, rate, random);
  const double gain = std::max(rms(sound), 0.003) / (rms(own) + 1e-9) *
                      toGain(before ? random.uniform(-15, 4) : random.uniform(-25, -10));
  for (std::size_t i = 0; i < sound.size(); ++i) sound[i] += gain * own[i];
  return pitches;
}

// Each frame: the planes, the summary, and a 0 for the taps that fall outside the spectrum.
std::vector<std::int8_t> describe(std::span<const float> sound, double rate) {
  Framer framer(rate, usualWindow, usualHop);
  FeatureMaker maker(framer.rate(), usualWindow, usualHop);
  std::vector<std::int8_t> bytes;
  const auto add = [&](float value) {
    bytes.push_back(
        static_cast<std::int8_t>(std::clamp(value * 127, -127.0F, 127.0F) + (value < 0 ? -0.5F : 0.49F)));
  };
  for (int frame = 0; frame < frameCount; ++frame) {
    sound = sound.subspan(framer.feed(sound));
    const Features& features = maker.analyse(framer.samples());
    for (const Bins& plane : features.planes) std::for_each(plane.begin(), plane.end(), add);
    std::for_each(features.summary.begin(), features.summary.end(), add);
    add(0);
  }
  return bytes;
}

std::vector<std::int8_t> label(const std::vector<Part>& parts, std::span<const double> talk) {
  std::vector<std::int8_t> labels(static_cast<std::size_t>(frameCount) * keyCount, silent);
  for (const Part& part : parts) {
    for (const PlayedNote& note : part.notes) {
      const long key = std::lround(note.pitch) - lowestPitch;
      if (key < 0 || key >= keyCount) continue;
      for (int frame = 0; frame < frameCount; ++frame) {
        const Seconds time = usualHop * (frame + 1);
        const double age = (time - note.start).count();
        const Phase phase = phaseAt(age);
        if (age < 0 || (phase == held && time > note.end + Seconds(0.03))) continue;
        std::int8_t& slot = labels[frame * keyCount + key];
        const bool faded = part.family == Family::struck && age > 1.2;
        // Of two notes on one key, the younger counts.
        if (slot <= silent || phase < slot) slot = faded ? unsure : static_cast<std::int8_t>(phase);
      }
    }
  }
  for (int frame = 0; frame < std::ssize(talk); ++frame) {
    const long key = std::lround(talk[frame]) - lowestPitch;
    if (key < 1 || key >= keyCount - 1) continue;
    for (int later = frame; later < std::min(frame + spokenFrames, frameCount); ++later) {
      const auto near = labels.begin() + later * keyCount + key;
      std::replace(near - 1, near + 2, std::int8_t{silent}, spoken);
    }
  }
  return labels;
}

void writeExamples(int clips, const std::string& folder, std::span<const std::string> soundfonts) {
  Sampler sampler(soundfonts);
  const Speaker speaker(folder + "/voices");
  std::ofstream features(folder + "/features", std::ios::binary),
      labels(folder + "/labels", std::ios::binary);
  std::ofstream layout(folder + "/layout");
  layout << frameCount << ' ' << keyCount << ' ' << Features::planeCount << ' ' << binCount << ' '
         << Features::summaryCount << ' ' << phaseCount << '\n';
  for (const Tap& tap : makeTaps()) layout << tap.plane << ' ' << tap.offset << '\n';

  for (int clip = 0; clip < clips; ++clip) {
    Random random(Random(clip).bits());
    const bool sampled = random.chance(sampledShare);
    const double rate = sampled ? Sampler::rate : random.chance(0.1) ? 8000 : 16000;
    const std::vector<Part> parts = compose(clip % 2 == 0 ? Texture::melody : Texture::chords, random);
    std::vector<float> sound = perform(parts, rate, sampled ? &sampler : nullptr, speaker, random);
    const std::vector<double> talk = addAudience(sound, rate, entryOf(parts), speaker, random);
    record(sound, rate, random);
    write(features, describe(sound, rate));
    write(labels, label(parts, talk));
  }
  if (!features.flush() || !labels.flush() || !layout.flush())
    throw std::runtime_error("cannot write to " + folder);
}

}  // namespace
}  // namespace colla::training

int main(int argc, char** argv) try {
  if (argc < 4) {
    std::cerr << "usage: colla_note_examples CLIPS FOLDER SOUNDFONT...\n";
    return 2;
  }
  colla::training::writeExamples(std::stoi(argv[1]), argv[2],
                                 std::vector<std::string>(argv + 3, argv + argc));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
