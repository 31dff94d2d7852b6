"""Installs Colla in three ways, each into a temporary folder, and runs the demo from there.

It needs a release build with the web app, and is run by scripts/test. The clone takes its objects from
ccache, so it compiles only what differs between the checkout and its last commit.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import threading
import unittest
import urllib.request
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 90  # seconds that a server or a client may run
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def run(*words, cwd=ROOT):
    result = subprocess.run(words, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                            check=False)
    if result.returncode != 0:
        raise AssertionError(f"{shlex.join(map(str, words))} failed:\n{result.stdout[-4000:]}")
    return result.stdout


def fetch(url):
    with DIRECT.open(url, timeout=PATIENCE) as answer:
        return answer.read()


class Installation(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="colla-install-"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.home = self.folder / "home"
        self.home.mkdir()

    @contextmanager
    def launch(self, *words):
        # It finds neither the checkout nor the user's sound server.
        environment = {"PATH": os.defpath, "HOME": self.home, "XDG_RUNTIME_DIR": self.home,
                       "PULSE_SERVER": f"unix:{self.home}/none", "JACK_DEFAULT_SERVER": self.folder.name,
                       "JACK_NO_START_SERVER": "1"}
        with subprocess.Popen(words, cwd=self.home, env=environment, stdout=subprocess.PIPE, text=True) as process:
            watchdog = threading.Timer(PATIENCE, process.kill)
            watchdog.start()
            try:
                yield process
            finally:
                process.terminate()
                process.wait()
                watchdog.cancel()

    @contextmanager
    def server(self, *words):
        with self.launch(*words, "--port", "0") as process:
            url = process.stdout.readline().strip()
            self.assertRegex(url, r"^http://127\.0\.0\.1:\d+$")
            yield url
        self.assertEqual(process.returncode, 0)

    def check_demo(self, prefix):
        for name in ("share/doc/colla/docs/running/install.md", "share/colla/examples/accompanist.pd"):
            self.assertTrue((prefix / name).is_file(), name)
        with self.server(prefix / "bin/colla-demo") as url:
            script = re.search(r'<script[^>]* src="\.?/?([^"]+)"', fetch(url).decode())
            self.assertTrue(script, "the program has no web app")
            self.assertGreater(len(fetch(f"{url}/{script[1]}")), 1000)
            events, cues = [], 0
            with self.launch(prefix / "bin/colla", "ctl", "--url", url, "watch", "--json") as watcher:
                for record in map(json.loads, watcher.stdout):
                    self.assertNotEqual(record["type"], "error", record)
                    events += [record["index"]] if record["type"] == "event" else []
                    cues += record["type"] == "message"
                    if len(events) >= 3 and cues >= 1:
                        break
            self.assertGreaterEqual(len(set(events)), 3, "the demo does not follow its player")
            self.assertGreaterEqual(cues, 1)

    def test_cmake_install_and_the_service(self):
        prefix = self.folder / "a prefix"
        run("cmake", "--install", "build", "--prefix", prefix)
        self.check_demo(prefix)

        unit = prefix / "lib/systemd/system/colla.service"
        if shutil.which("systemd-analyze"):
            self.assertNotIn("colla.service", run("systemd-analyze", "verify", "--man=no", unit))
        command = shlex.split(re.search(r"^ExecStart=(.*)", unit.read_text(), re.M)[1])
        with self.server(*command, "--data-dir", self.home / "data") as url:
            self.assertTrue(fetch(f"{url}/healthz"))

        settings = prefix / "etc/colla/colla.conf"
        settings.write_text("port = 7500\n")
        run("cmake", "--install", "build", "--prefix", prefix)
        self.assertEqual(settings.read_text(), "port = 7500\n")

    def test_package(self):
        run("scripts/package")
        package = max(ROOT.glob("build/colla_*.deb"), key=os.path.getmtime)
        depends = run("dpkg-deb", "--field", package, "Depends")
        for name in ("libprotobuf", "librtaudio", "libsqlite3", "timgm6mb-soundfont"):
            self.assertIn(name, depends)
        self.assertEqual(run("dpkg-deb", "--info", package, "conffiles"), "/etc/colla/colla.conf\n")

        root = self.folder / "root"
        run("dpkg-deb", "--extract", package, root)
        self.assertTrue((root / "etc/colla/colla.conf").is_file())
        self.assertIn('ExecStart="/usr/bin/colla" serve --config "/etc/colla/colla.conf"',
                      (root / "usr/lib/systemd/system/colla.service").read_text())
        self.check_demo(root / "usr")

        if shutil.which("systemd-sysusers") and os.geteuid() == 0:
            run("dpkg-deb", "--control", package, self.folder / "control")
            run("env", f"DPKG_ROOT={root}", self.folder / "control/postinst", "configure")
            self.assertRegex((root / "etc/passwd").read_text(), r"colla:x:[1-9]\d*:.*:/var/lib/colla:")

    @unittest.skipUnless((ROOT / ".git").exists(), "this is not a git checkout")
    def test_clone(self):
        clone, prefix = self.folder / "clone", self.folder / "prefix"
        run("git", "clone", "--quiet", "--depth=1", ROOT.as_uri(), clone)
        # With other flags than the checkout's, it would find nothing in the cache.
        strictness = re.search(r"^COLLA_WERROR:.*", (ROOT / "build/CMakeCache.txt").read_text(), re.M)[0]
        run("cmake", "--preset", "release", "-DCOLLA_WEB=ON", f"-D{strictness}", cwd=clone)
        run("cmake", "--build", "--preset", "release", cwd=clone)
        run("cmake", "--install", "build", "--prefix", prefix, cwd=clone)
        shutil.rmtree(clone)
        self.check_demo(prefix)


if __name__ == "__main__":
    unittest.main()
