"""scripts/check-layers, on small trees with one fault each."""
import subprocess
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[2] / "scripts/check-layers"


def check(path, text):
    with tempfile.TemporaryDirectory() as root:
        file = Path(root, path)
        file.parent.mkdir(parents=True)
        file.write_text(text + "\n")
        result = subprocess.run([CHECK, root], capture_output=True, text=True)
    return result.returncode, result.stderr


class Layers(unittest.TestCase):
    def test_an_include_may_run_down_or_across(self):
        for path, included in [
            ("server/live/a.cpp", "server/log/store/b.hpp"),
            ("server/io/osc/a.cpp", "server/io/inputs/b.hpp"),
            ("server/cli/a.cpp", "server/server.hpp"),
            ("server/follower/a.cpp", "listener/listener.hpp"),
            ("engine/value/a.cpp", "engine/datum.hpp"),
            ("import/a.cpp", "engine/load.hpp"),
        ]:
            self.assertEqual(check(path, f'#include "{included}"'), (0, ""))

    def test_an_include_that_runs_upward_is_named_with_its_line(self):
        for path, included in [
            ("server/log/a.cpp", "server/live/b.hpp"),
            ("server/web/access/a.hpp", "server/web/http/b.hpp"),
            ("server/fleet/a.cpp", "server/server.hpp"),
            ("server/live/a.cpp", "../cli/b.hpp"),
            ("server/live/a.cpp", "listener/listener.hpp"),
            ("server/live/a.cpp", "tests/server/scratch.hpp"),
            ("server/io/a.cpp", "engine/interpreter/runtime/machine.hpp"),
            ("engine/a.hpp", "engine/value/b.hpp"),
            ("engine/interpreter/a.cpp", "import/import.hpp"),
            ("listener/a.cpp", "engine/time.hpp"),
        ]:
            status, said = check(path, f'\n#include "{included}"')
            self.assertEqual(status, 1, path)
            self.assertIn(f"{path}:2: error: cannot include {included}", said)

    def test_a_new_folder_needs_a_place(self):
        status, said = check("server/new/a.cpp", "")
        self.assertEqual(status, 1)
        self.assertIn("has no place", said)

    def test_a_call_that_only_linux_has_stays_in_its_folder(self):
        call = 'memfd_create("a", 0);'
        self.assertEqual(check("server/support/linux/a.cpp", call), (0, ""))
        for path in ["server/io/a.cpp", "engine/value/a.cpp"]:
            self.assertIn("only Linux has memfd_create", check(path, call)[1])
