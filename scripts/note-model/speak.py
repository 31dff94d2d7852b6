"""Records espeak-ng's voices, for the note model's examples of talk and of sung words: speak.py FOLDER

Each voice says made-up sentences. FOLDER/N.samples holds voice N as raw floats, and FOLDER/N.txt where its
pulses and vowels lie. speaker.cpp reads them.
"""
import ctypes
import random
import sys
from pathlib import Path
from typing import Any

import numpy as np

VOICE_COUNT, SENTENCES = 90, 5
LANGUAGES = "en en-us de fr it es pt nl sv pl fi cs".split()
VARIANTS = "m1 m2 m3 m4 m5 m6 m7 f1 f2 f3 f4 f5 klatt klatt2 klatt3".split()
OPENINGS = ["", *"b d d f g h k l l m m n p r r s s t v w st tr sh".split()]
VOWELS = "a e i o u a e o ai ou".split()
ENDINGS = [""] * 9 + "n s t r l m nd".split()
VOWEL_SOUNDS = "aeiouyɐɑɒæɛɜəɪɨɔøœʊʌɵɚʉɤ"

# From espeak-ng's speak_lib.h.
SYNCHRONOUS, IPA_EVENTS, PHONEME, RATE, PITCH, UTF8 = 2, 3, 7, 1, 3, 1


class Event(ctypes.Structure):
    _fields_ = [*((name, ctypes.c_int) for name in ("type", "message", "place", "length", "ms", "sample")),
                ("user", ctypes.c_void_p), ("name", ctypes.c_char * 8)]


Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.POINTER(Event))
espeak = ctypes.CDLL("libespeak-ng.so.1")


def sentence(dice: random.Random) -> str:
    def word() -> str:
        syllables = range(dice.choice([1, 1, 2, 2, 3]))
        return "".join(dice.choice(part) for _ in syllables for part in (OPENINGS, VOWELS, ENDINGS))

    return " ".join(word() + dice.choice([""] * 6 + [","]) for _ in range(dice.randint(5, 12))) + dice.choice("..?!")


def speak(dice: random.Random) -> tuple[np.ndarray, list[tuple[int, str]]]:
    """Returns the samples, and each phoneme with the sample at which it begins."""
    blocks, phonemes = [], []

    @Callback
    def take(samples: Any, count: int, events: Any) -> int:
        if count > 0:
            blocks.append(np.ctypeslib.as_array(samples, (count,)) / np.float32(32768))
        for event in events:
            if event.type == 0:
                break
            if event.type == PHONEME:
                phonemes.append((event.sample, event.name.decode(errors="ignore")))
        return 0

    espeak.espeak_SetSynthCallback(take)
    espeak.espeak_SetVoiceByName(f"{dice.choice(LANGUAGES)}+{dice.choice(VARIANTS)}".encode())
    espeak.espeak_SetParameter(RATE, dice.randint(120, 190), 0)
    espeak.espeak_SetParameter(PITCH, dice.randint(25, 80), 0)
    text = " ".join(sentence(dice) for _ in range(SENTENCES)).encode()
    espeak.espeak_Synth(text, ctypes.c_size_t(len(text) + 1), 0, 1, 0, UTF8, None, None)
    return np.concatenate(blocks), phonemes


def period_at(sound: np.ndarray, place: int, shortest: int, longest: int) -> int:
    """In samples, or 0 where there is no pitch. By de Cheveigné and Kawahara's YIN."""
    part = sound[max(place - longest, 0):][:3 * longest].astype(float)
    if len(part) < 3 * longest or part.std() < 1e-3:
        return 0
    energy = np.cumsum(np.r_[0, part * part])
    half = len(part) // 2
    change = energy[half] + energy[half:half + longest] - energy[:longest]
    change -= 2 * np.correlate(part[:half + longest - 1], part[:half])
    change[1:] *= np.arange(1, longest) / (np.cumsum(change[1:]) + 1e-12)
    change[:shortest] = 1
    first = int(np.argmax(change < max(0.15, change.min() + 0.05)))
    period = first + int(np.argmin(change[first:first * 5 // 4 + 1]))
    return period if change[period] < 0.45 else 0


def pulses(sound: np.ndarray, rate: int) -> list[tuple[int, int]]:
    """The peak of each period with its length, and evenly spaced places with 0 where there is no pitch."""
    # Near the voice's usual period, so that a formant does not pass for its pitch.
    rough = (period_at(sound, place, rate // 450, rate // 60) for place in range(0, len(sound), rate // 10))
    usual = int(np.median([period for period in rough if period]))
    found, place, period = [], 0, 0
    while place < len(sound):
        before, period = period, period_at(sound, place, usual * 3 // 5, usual * 8 // 5)
        if period:
            first, count = (place - period // 8, period // 4) if before else (place, period)
            place = first + int(np.argmax(sound[first:first + count]))
        found.append((place, period))
        place += period or rate // 200
    return found


def main() -> None:
    folder, dice = Path(sys.argv[1]), random.Random(1)
    folder.mkdir(exist_ok=True)
    rate = espeak.espeak_Initialize(SYNCHRONOUS, 0, None, IPA_EVENTS)
    for voice in range(VOICE_COUNT):
        sound, phonemes = speak(dice)
        sound.astype(np.float32).tofile(folder / f"{voice}.samples")
        lines = [f"rate {rate} 0", *(f"pulse {place} {period}" for place, period in pulses(sound, rate))]
        lines += [f"vowel {start} {end}" for (start, name), (end, _) in zip(phonemes, phonemes[1:])
                  if name and name[0] in VOWEL_SOUNDS and end - start > rate // 20]
        (folder / f"{voice}.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
