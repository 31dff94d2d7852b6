"""Has a released program write a data folder, and keeps it with that program's account of it.

    unshare --mount --net --uts /usr/bin/python3 -B write_data_folder.py PROGRAM FOLDER

In namespaces of its own, it stores no path, name or address of this machine.
"""

import base64
import json
import math
import os
import socket
import struct
import subprocess
import sys
import tarfile
import wave
from pathlib import Path
from typing import Any

from hall import STATE, STORED_PORT, Client, Hall, wait_until

RATE = 16000  # samples a second, few for a small recording
TUNE = [60, 64, 67, 72]
OSC_PORT = 9124

# Every form that a line may take.
SETTINGS = """\ufeff# The hall
score = "a piece.asco"   # in quotes
data-dir = hall data # without them
tls
require-tokens = true\r
  seed=9
name = 'hall-1'
record-audio = true
allow-send = loopback
allow-send = 10.0.0.0/24:9000-9010
allow-origin = https://desk.example
"""

FILES = {
    "colla.conf": SETTINGS,
    "twice.asco": "@fun_def @twice($x) { 2 * $x }\n",
    "a piece.asco": """@insert "twice.asco"
BPM 120
NOTE C4 1 A
  lamp 1 (@twice(2))
NOTE E4 1
  1/2 lamp 2 "é"
NOTE G4 1 B
  lamp 3 (@rand(1.0))
NOTE C5 1
  lamp 4
""",
    "hall data/level.txt": "[3, 4]",
}

UPLOADED = f"""oscrecv pedal {OSC_PORT} "/pedal" $pedal
whenever ($pedal) {{ heard $pedal }}
NOTE C4 1 A
  given $given (@loadvalue("level.txt"))
NOTE D4 1
  horn 1
NOTE E4 1 B
  horn 2
"""


def write_take(path: Path) -> None:
    samples = [0.0] * (RATE // 4)
    for pitch in TUNE:
        step = 2 * math.pi * 440 * 2 ** ((pitch - 69) / 12) / RATE
        samples += [math.exp(-4 * i / RATE) * sum(math.sin(k * step * i) / k for k in (1, 2, 3))
                    for i in range(RATE // 2)]
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(b"".join(struct.pack("<h", 256 * round(30 * sample)) for sample in samples))


def midi_file() -> str:
    track = b"".join(bytes([0, 0x90, pitch, 80, 96, 0x80, pitch, 0]) for pitch in TUNE) + b"\0\xff\x2f\0"
    chunk = b"MTrk" + struct.pack(">I", len(track)) + track
    return base64.b64encode(b"MThd" + struct.pack(">IHHH", 6, 1, 2, 96) + chunk + chunk).decode()


def wait_for_cue(hall: Hall, to: str, first: Any) -> None:
    wait_until(f"{to} {first}", lambda: hall.records("log", "list", "--json") and any(
        record.get("to") == to and record["args"][0] == first
        for record in hall.records("log", "export", "last", "--json")))


def set_up(client: Client) -> None:
    client.must(createToken={"label": "stage left", "role": "operator"})
    client.must(addPiece={"name": "Étude", "source": {
        "name": "main.asco", "text": '@insert "lib/cues.asco"\nNOTE D4 1\n  ::Cue()\n',
        "inserts": [{"name": "lib/cues.asco", "text": "@proc_def ::Cue() { lamp 7 }\n"}]}})
    client.must(addPiece={"source": {"name": "duet.mid", "data": midi_file()}})
    client.must(arrangePiece={"piece": "duet", "parts": {"follow": ["2"], "accompany": ["none"], "quantize": 4}})
    client.must(addPiece={"name": "draft", "source": {"text": "NOTE C4 1\n"}})
    client.must(deletePiece={"name": "draft"})
    lamps = {"kind": "osc", "address": f"127.0.0.1:{STORED_PORT}"}
    client.must(setRouting={"routes": [{"receivers": "lamp*", "to": lamps}, {"receivers": "*", "to": {}}],
                            "latencies": [{"of": lamps, "seconds": 0.012}], "synthGain": -6})
    client.must(assignDisplay={"name": "pit", "shows": "countdown"})
    client.must(assignDisplay={"name": "foyer", "shows": "variables", "variables": ["$given"]})


def follow_a_take(hall: Hall, client: Client) -> None:
    client.must(transport={"action": "start"})
    hall.run("ctl", "--url", hall.url, "input", "file:take.wav")
    wait_for_cue(hall, "lamp", 4)
    client.must(transport={"action": "stop"})
    hall.run("ctl", "--url", hall.url, "input", "none")


def perform_by_hand(hall: Hall, client: Client, peer: socket.socket) -> None:
    """With the kinds of input, and of value, that a followed take does not log."""
    client.must(loadScore={"name": "sent.asco", "text": UPLOADED})
    client.must(subscribe={"variables": ["given"]})
    client.must(setVariable={"name": "given", "value": [-2**40, 0.25, "red", True, None, [[]], {"key": 1}]})
    client.must(transport={"action": "start"})
    client.must(transport={"action": "nextEvent"})
    client.must(command={"name": "temporange", "args": [50, 70.5]})
    client.must(evaluate={"text": "said (1 + 1)"})
    peer.sendto(b"no OSC", ("127.0.0.1", OSC_PORT))
    peer.sendto(b"/pedal\0\0,i\0\0" + struct.pack(">i", 5), ("127.0.0.1", OSC_PORT))
    wait_for_cue(hall, "heard", 5)
    client.must(transport={"action": "nextLabel"})
    client.must(transport={"action": "stop"})


def write(hall: Hall, peer: socket.socket) -> dict[str, Any]:
    hall.serve()
    authority = (hall.folder / STATE / "authority.crt").read_text()
    author = hall.run("token", "show", "author").strip()
    client = hall.connect(author, authority)
    set_up(client)
    follow_a_take(hall, client)
    perform_by_hand(hall, client, peer)
    account = {
        "tokens": client.must(getAccess={})["access"]["tokens"],
        "pieces": {name: client.must(getPiece={"name": name})["piece"] for name in ("duet", "Étude")},
        "routing": client.must(getOutputs={})["outputs"]["routing"],
        "displays": client.topic("displays"),
    }
    client.must(setDesk={"locked": True, "autoReload": True})
    hall.stop()

    # The last run is cut short, which leaves a write-ahead log and an offer to resume.
    hall.serve()
    client = hall.connect(author, authority)
    client.must(transport={"action": "start"})
    client.must(transport={"action": "nextLabel"})
    client.must(transport={"action": "nextLabel"})
    wait_until("the third run", lambda: len(hall.records("log", "list", "--json")) == 3)
    wait_for_cue(hall, "lamp", 3)
    hall.stop(crash=True)
    return account


def main() -> None:
    program, kept = (Path(word).resolve() for word in sys.argv[1:])
    for kind in ("mnt", "net", "uts"):
        if os.readlink(f"/proc/self/ns/{kind}") == os.readlink(f"/proc/{os.getppid()}/ns/{kind}"):
            sys.exit(__doc__)
    socket.sethostname("hall")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    subprocess.run(["mount", "-t", "tmpfs", "tmpfs", "/srv"], check=True)
    hall = Hall(program, Path("/srv/hall"))
    for name, text in FILES.items():
        (hall.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (hall.folder / name).write_text(text)
    write_take(hall.folder / "take.wav")
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", STORED_PORT))
        try:
            account = write(hall, peer)
        finally:
            hall.stop()

    # A replay must do without these.
    for name in ("take.wav", "hall data/level.txt"):
        (hall.folder / name).unlink()
    kept.mkdir(exist_ok=True)
    with tarfile.open(kept / "hall.tar.gz", "w:gz") as archive:
        for path in sorted(hall.folder.glob("[!.]*")):
            archive.add(path, path.name)
    account["performances"] = [
        {"summary": summary, "trace": hall.records("log", "export", summary["id"], "--json"),
         "inputs": hall.records("log", "export", summary["id"], "--inputs"),
         "score": hall.run("log", "score", summary["id"])}
        for summary in hall.records("log", "list", "--json")]
    (kept / "account.json").write_text(json.dumps(account, ensure_ascii=False, indent=1) + "\n")


if __name__ == "__main__":
    main()
