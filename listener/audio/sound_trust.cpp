#include "listener/audio/sound_trust.hpp"

#include <algorithm>
#include <cmath>

#include "listener/fast_math.hpp"

namespace colla::listener {
namespace {

// The trust is a power of the doubt. A steeper one fires fewer cues in other sound, and needs more notes of a
// player who begins straight after it.
constexpr float trustPower = 3;
constexpr float leastTrust = 1e-8F;  // so that the opening of the score can always find the player
// Once the piece is under way, strange notes are most often its own, and to stay lost is the greater harm.
constexpr float leastProvenTrust = 0.01F;

// Each recent note adds 1 to the doubt. That falls by e with each of these seconds of quiet.
constexpr float hushSeconds = 0.25F;
// Music, unlike talk, may well go on after a pause. Its doubt is the square of its notes, in these units,
// over the seconds of quiet since.
constexpr float doubtfulNotes = 30;
constexpr float leastQuiet = 0.1F;
constexpr float falseStartNotes = 20;  // that a false start counts for
constexpr float heldShare = 0.7F;      // of its time, a held note is not quiet

// When a louder sound comes, the notes before it were further off. They shrink by this power of the ratio.
constexpr float levelPower = 0.7F;

// Seconds over which notes are forgotten: music while the score is played, music at any time, and recent
// ones.
constexpr float playingMemory = 2;
constexpr float waitingMemory = 600;
constexpr float recentMemory = 3;
constexpr float negligible = 1e-12F;  // keeps denormal numbers, which are slow, out

constexpr float voicedSeconds = 0.3F;  // a short note has ended by the time that it is counted
constexpr float busyNotes = 2.5F;

}  // namespace

void SoundTrust::hear(const Hop& hop, const Evidence& evidence, float step) {
  // Even in silence, the loop of notes allows for some that went unheard.
  voiced_ = std::max(1 - evidence.silence(), voiced_ * (1 - step / voicedSeconds) + negligible);
  const float heard = evidence.faint() ? 0 : hop.note * std::min(voiced_, 1.0F), note = hop.other * heard;
  heard_ += heard;
  if (evidence.level() > loudest_) {
    const float share = std::pow(loudest_ / evidence.level(), levelPower);
    for (float* notes : {&heard_, &music_, &recent_}) *notes *= share;
    loudest_ = evidence.level();
  }
  music_ +=
      note * hop.music - music_ * step * ((1 - hop.other) / playingMemory + 1 / waitingMemory) + negligible;
  recent_ += note - recent_ * step / recentMemory + negligible;
  quiet_ = (quiet_ + step * (1 - heldShare * (1 - evidence.silence()))) * std::max(0.0F, 1 - 3 * note);
}

void SoundTrust::takeBackStart() { music_ += falseStartNotes; }

float SoundTrust::level(bool proven) const {
  const float music = music_ / doubtfulNotes;
  const float doubt = recent_ * fastExp(-quiet_ / hushSeconds) + music * music / (quiet_ + leastQuiet);
  return std::max(proven ? leastProvenTrust : leastTrust, std::pow(1 + doubt, -trustPower));
}

bool SoundTrust::busy() const { return recent_ > busyNotes; }

}  // namespace colla::listener
