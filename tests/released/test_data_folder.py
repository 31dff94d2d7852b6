"""What a released Colla stored still opens and works: test_data_folder.py PROGRAM [TEST]...

write_data_folder.py made the folder `0.1.0` with the program of commit 2ac0026. It is never made again.
"""

import json
import shutil
import socket
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from hall import PATIENCE, STATE, STORED_PORT, Hall, wait_until

RELEASE = Path(__file__).resolve().parent / "0.1.0"


class DataFolder(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="colla-released-"))
        self.addCleanup(shutil.rmtree, self.folder)
        subprocess.run(["tar", "--no-same-owner", "-xf", RELEASE / "hall.tar.gz", "-C", self.folder], check=True)

        # The one change to what was stored: its OSC goes to a port of this test's own.
        self.lamps = socket.socket(type=socket.SOCK_DGRAM)
        self.addCleanup(self.lamps.close)
        self.lamps.bind(("127.0.0.1", 0))
        self.lamps.settimeout(PATIENCE)
        ports = f"127.0.0.1:{STORED_PORT}", f"127.0.0.1:{self.lamps.getsockname()[1]}"
        routing = self.folder / STATE / "routing.json"
        routing.write_text(routing.read_text().replace(*ports))
        self.account = json.loads((RELEASE / "account.json").read_text("utf-8").replace(*ports))

        self.followed, self.by_hand, self.crashed = self.account["performances"]
        self.authority = (self.folder / STATE / "authority.crt").read_text()
        self.hall = Hall(PROGRAM, self.folder)
        self.addCleanup(self.hall.stop)

    def assert_holds(self, today, then, place="it"):
        """Today's answer may have gained fields."""
        if isinstance(then, dict):
            for key, value in then.items():
                self.assertIn(key, today, place)
                self.assert_holds(today[key], value, f"{place}.{key}")
        elif isinstance(then, list):
            self.assertEqual(len(today), len(then), f"{place} is {today}")
            for index, value in enumerate(then):
                self.assert_holds(today[index], value, f"{place}[{index}]")
        else:
            self.assertEqual(today, then, place)

    def serve(self):
        self.hall.serve()
        secret = next(token["secret"] for token in self.account["tokens"] if token["label"] == "author")
        return self.hall.connect(secret, self.authority)

    def check_log(self):
        for run in self.account["performances"]:
            name = run["summary"]["id"]
            self.assert_holds(self.hall.records("log", "export", name, "--json")[:len(run["trace"])], run["trace"])
            self.assert_holds(self.hall.records("log", "export", name, "--inputs"), run["inputs"])
            self.assertEqual(self.hall.run("log", "score", name), run["score"])
            self.assert_holds(self.hall.records("replay", name, "--json")[:len(run["trace"])], run["trace"])

    def test_the_log_is_read_and_replayed_without_a_server(self):
        (self.folder / "twice.asco").unlink()
        self.assert_holds(self.hall.records("log", "list", "--json"),
                          [run["summary"] for run in self.account["performances"]])
        self.check_log()
        (self.folder / "edit.asco").write_text("NOTE C4 1 A\nNOTE E4 1\nNOTE G4 1 B\n  flute 1\nNOTE C5 1\n")
        edited = self.hall.records("replay", self.followed["summary"]["id"], "--score", "edit.asco", "--json")
        self.assertEqual([record["to"] for record in edited if record["type"] == "message"], ["flute"])

    def test_the_recording_is_found_and_can_be_followed(self):
        performance = self.serve().must(getPerformance={"id": self.followed["summary"]["id"]})["performance"]
        self.assertEqual([step.get("index", 0) for step in performance["steps"]], [0, 1, 2, 3])
        [recording] = performance["recordings"]
        trace = self.hall.records("follow", "a piece.asco", f"hall data/{recording}", "--json")
        self.assertEqual([record["args"][0] for record in trace if record["type"] == "message"], [1, 2, 3, 4])

    def test_the_interrupted_run_resumes_and_the_log_goes_on(self):
        client = self.serve()
        wait_until("the offer", lambda: "offer" in client.topic("log"))
        self.assert_holds(client.topic("log")["offer"],
                          {"performance": {"id": self.crashed["summary"]["id"]}, "event": 2, "label": "B"})
        client.must(resumePerformance={})
        client.must(transport={"action": "nextEvent"})
        self.assertRegex(self.lamps.recv(100), b"^/lamp")
        self.hall.stop()
        self.assertEqual([run["state"] for run in self.hall.records("log", "list", "--json")],
                         ["ended", "ended", "interrupted", "ended"])
        self.hall.run("replay", "last")
        self.check_log()

    def test_each_token_keeps_its_role_and_tablets_keep_their_trust(self):
        self.assert_holds(self.serve().must(getAccess={})["access"]["tokens"], self.account["tokens"])
        self.assertEqual(len(self.account["tokens"]), 4)
        for token in self.account["tokens"]:
            self.assertEqual(self.hall.connect(token["secret"], self.authority).next("hello")["role"], token["role"])

    def test_the_settings_hold(self):
        client = self.serve()
        self.assertRegex(client.must(getStatus={})["status"]["scoreName"], r"a piece\.asco$")
        self.assertTrue(client.must(getAccess={})["access"]["required"])
        self.assertTrue(client.topic("log")["recordsAudio"])
        client.must(transport={"action": "start"})
        client.must(transport={"action": "stop"})
        self.hall.stop()
        self.assertEqual(self.hall.records("log", "list", "--json")[3]["server"], "hall-1")
        self.assertRegex(self.hall.run("log", "show", "last"), r"seed +9\n")

    def test_the_lock_holds_until_it_is_lifted_and_then_the_pieces_load(self):
        client = self.serve()
        self.assert_holds(client.topic("desk"), {"locked": True, "autoReload": True})
        self.assertEqual(client.ask(loadPiece={"name": "duet"})["error"]["code"], "locked")
        client.must(setDesk={"locked": False})

        self.assertEqual([piece["name"] for piece in client.must(listPieces={})["library"]["pieces"]],
                         ["duet", "Étude"])
        self.assert_holds(client.must(getPiece={"name": "Étude"})["piece"], self.account["pieces"]["Étude"])
        # The text that a MIDI file is imported to is not stored, and may improve.
        duet = self.account["pieces"]["duet"]
        self.assert_holds(client.must(getPiece={"name": "duet"})["piece"], {"main": "duet.mid", "parts": duet["parts"]})
        client.must(loadPiece={"name": "duet"})
        self.assertEqual(len(client.must(getScore={})["score"]["events"]), 4)
        client.must(loadPiece={"name": "Étude"})
        client.must(transport={"action": "play"})
        self.assertEqual(self.lamps.recv(100), b"/lamp\0\0\0,i\0\0\0\0\0\7")

    def test_the_routing_and_the_displays_are_as_they_were_set(self):
        client = self.serve()
        self.assert_holds(client.must(getOutputs={})["outputs"]["routing"], self.account["routing"])
        self.assert_holds(client.topic("displays"), self.account["displays"])
        client.must(transport={"action": "play"})
        self.assertEqual(self.lamps.recv(100), b"/lamp\0\0\0,ii\0\0\0\0\1\0\0\0\4")


if __name__ == "__main__":
    PROGRAM = Path(sys.argv.pop(1)).resolve()
    unittest.main()
