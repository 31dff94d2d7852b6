"""scripts/measure-accuracy, on a synthesised scale whose labels are moved by known amounts."""
import math
import os
import struct
import subprocess
import sys
import tempfile
import unittest
import wave
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COLLA = os.environ.get("COLLA_PROGRAM", ROOT / "build/colla")
RATE = 16000
SCALE = [60, 62, 64, 65, 67, 69, 71, 72, 74, 76]
ONSETS = [(beat, 0.5 + beat / 2) for beat in range(len(SCALE))]


def tone(key):
    step = 2 * math.pi * 440 * 2 ** ((key - 69) / 12) / RATE
    return [6000 * math.exp(-6 * n / RATE) * sum(math.sin(step * n * k) / k for k in (1, 2, 3, 4))
            for n in range(RATE // 2)]


SAMPLES = [0] * (RATE // 2) + [round(sample) for key in SCALE for sample in tone(key)]


def write_take(folder, name="scale", onsets=ONSETS, samples=SAMPLES):
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.asco").write_text("BPM 120\n" + "".join(f"NOTE {key} 1\n" for key in SCALE))
    (folder / f"{name}.truth.tsv").write_text("beat\tseconds\n" + "".join(f"{b}\t{s}\n" for b, s in onsets))
    with wave.open(str(folder / f"{name}.wav"), "wb") as sound:
        sound.setparams((1, 2, RATE, 0, "NONE", ""))
        sound.writeframes(struct.pack(f"<{len(samples)}h", *samples))


def moved(shifts):
    return [(beat, seconds + shifts.get(beat, 0)) for beat, seconds in ONSETS]


class MeasureAccuracy(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def measure(self, *flags, colla=COLLA):
        return subprocess.run([sys.executable, "-B", ROOT / "scripts/measure-accuracy", colla, self.folder, *flags],
                              capture_output=True, text=True, timeout=120)

    def rows(self, *flags):
        """By title: takes, within 100 ms, within 300 ms, early and lost."""
        run = self.measure(*flags)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.warnings = run.stderr
        table = [line.strip("| ").split(" | ") for line in run.stdout.splitlines()[2:]]
        self.medians = {row[0]: float(row[4]) for row in table}
        return {row[0]: [float(cell) for cell in row[1:4] + row[5:]] for row in table}

    def test_each_column_counts_what_it_says(self):
        write_take(self.folder / "exact")
        write_take(self.folder / "moved", onsets=moved({2: -0.17, 4: 0.25, 6: -0.4}))
        write_take(self.folder / "astray", onsets=moved({beat: 2 for beat in range(4, 10)}))
        self.assertEqual(self.rows(), {"exact": [1, 100, 100, 0, 0], "moved": [1, 70, 90, 10, 0],
                                       "astray": [1, 40, 40, 60, 1]})
        self.assertLess(self.medians["exact"], 100)
        self.assertAlmostEqual(self.medians["astray"], 2000, delta=100)
        self.assertEqual(self.warnings, "")

    def test_a_short_take_weighs_as_much_as_a_long_one(self):
        write_take(self.folder / "both", "op.1")
        write_take(self.folder / "both", "op.2", moved({1: -0.4})[:2])
        self.assertEqual(self.rows("--each"), {"both": [2, 75, 75, 0, 0], "both/op.1": [1, 100, 100, 0, 0],
                                               "both/op.2": [1, 50, 50, 0, 0]})

    def test_a_note_played_twice_is_judged_by_the_nearer_cue(self):
        again = [(beat, seconds + 4.5) for beat, seconds in ONSETS]
        write_take(self.folder, onsets=ONSETS[:8] + again, samples=SAMPLES[:RATE * 9 // 2] + SAMPLES)
        # By their first cues, all eight repeated notes would fail. Finding the restart may cost four.
        self.assertGreater(self.rows()[self.folder.name][2], 100 * 13 / 18)

    def test_a_label_without_an_event_fails_with_a_warning(self):
        write_take(self.folder, onsets=[*ONSETS[:3], (2.5, 1.75)])
        self.assertEqual(self.rows(), {self.folder.name: [1, 75, 75, 0, 0]})
        self.assertIn("no event at 1 of the labelled beats, first at 2.5", self.warnings)

    def assert_refused(self, run, cause):
        self.assertEqual(run.returncode, 1)
        self.assertIn(cause, run.stderr)
        self.assertNotIn("Traceback", run.stderr)

    def test_bad_input_is_refused_with_its_place(self):
        self.assert_refused(self.measure(), "it holds no take")
        for name, content, cause in [
            ("scale.truth.tsv", b"0\t0.5\n", "scale.truth.tsv:1: expected the headings"),
            ("scale.truth.tsv", b"beat\tseconds\n0\t0.5\n1\t1,0\n", "scale.truth.tsv:3: expected two numbers"),
            ("scale.truth.tsv", b"beat\tseconds\n0\tnan\n", "scale.truth.tsv:2: expected two numbers"),
            ("scale.truth.tsv", b"beat\tseconds\n", "scale.truth.tsv: no onset"),
            ("scale.truth.tsv", b"\xff\xfe", "scale.truth.tsv: this is not text"),
            ("scale.truth.tsv", None, "scale.truth.tsv: the take lacks this file"),
            ("scale.asco", None, "scale.asco: the take lacks this file"),
            ("scale.asco", b"NOTE H4 1\n", "scale.asco:1:"),
            ("scale.wav", None, "scale.asco: no performance"),
            ("scale.wav", b"noise", "ended with status 1"),
            ("scale.mid", b"", "keep only one of scale.wav, scale.mid"),
        ]:
            with self.subTest(cause):
                write_take(self.folder)
                path = self.folder / name
                path.unlink() if content is None else path.write_bytes(content)
                self.assert_refused(self.measure(), cause)

    def test_a_missing_program_is_named(self):
        write_take(self.folder)
        self.assert_refused(self.measure(colla=self.folder / "absent"), "absent: No such file")
