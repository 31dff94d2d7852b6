"""Fits the note model: fit.py EXAMPLES melody|chords|both ROUNDS OUTPUT [START]

One small recurrent network is shared by every key. It must match listener/audio/note_network.cpp.
Its outputs are the phases of a note, and then whether a sound on that key is talk.
START names the OUTPUT of an earlier fit, to go on from.
"""
import sys
from pathlib import Path

import numpy as np

EMBED, STATE = 64, 48
BATCH, SPAN = 128, 50  # keys in a batch; frames between updates
STREAMS = 16  # batches under way at once; a round is one update from each
FRESH_WEIGHT = 4  # onsets are rare, and are what the follower needs most
TALK_WEIGHT = 0.4  # of telling talk from notes, beside telling the phases apart
F = np.float32


class Examples:
    def __init__(self, folder):
        head, *taps = (tuple(map(int, line.split())) for line in (folder / "layout").read_text().splitlines())
        self.frames, self.keys, planes, bins, summary, self.phases = head
        width = planes * bins + summary + 1
        self.features = np.memmap(folder / "features", np.int8, "r").reshape(-1, self.frames, width)
        self.labels = np.fromfile(folder / "labels", np.int8).reshape(-1, self.frames, self.keys)
        self.played = [np.r_[np.nonzero(clip == 1)[1], np.nonzero(clip[::25] == self.phases)[1]]
                       for clip in self.labels]
        self.columns = np.array([
            [plane * bins + 3 * key + offset if 0 <= 3 * key + offset < bins else width - 1 for plane, offset in taps]
            + list(range(planes * bins, width - 1)) for key in range(self.keys)])
        self.inputs = self.columns.shape[1] + 2

    def pick_key(self, clip, random):
        """Mostly keys that are played, or that are easily taken for one that is."""
        draw = random.random()
        if len(self.played[clip]) == 0:
            return int(random.triangular(0, 35, self.keys))
        if draw < 0.1:
            return random.integers(self.keys)
        key = random.choice(self.played[clip])
        if draw < 0.38:
            key += random.choice([-19, -12, -12, -7, -5, -2, -1, -1, 1, 1, 2, 5, 7, 12, 12, 19, 24])
        return min(max(key, 0), self.keys - 1)

    def batch(self, clips, random):
        x = np.empty((BATCH, self.frames, self.inputs - 2), np.int8)
        y = np.empty((self.frames, BATCH), np.int8)
        height = np.empty((BATCH, 2), F)
        for row, clip in enumerate(np.repeat(random.choice(clips, BATCH // 2), 2)):
            key = self.pick_key(clip, random)
            np.take(self.features[clip], self.columns[key], axis=1, out=x[row], mode="clip")
            y[:, row] = self.labels[clip, :, key]
            height[row] = key / 44 - 1, abs(key / 44 - 1)
        for start in range(0, self.frames, SPAN):
            span = np.empty((SPAN, BATCH, self.inputs), F)
            np.multiply(x[:, start:start + SPAN].transpose(1, 0, 2), F(1 / 127), out=span[..., :-2])
            span[..., -2:] = height
            yield span, y[start:start + SPAN]


def initial(examples, random):
    def matrix(rows, columns, gain=1):
        return (random.standard_normal((rows, columns)) * gain / np.sqrt(rows)).astype(F)

    return {"embed": matrix(examples.inputs, EMBED, 2), "embedBias": np.zeros(EMBED, F),
            "drive": matrix(EMBED, 2 * STATE), "recur": matrix(STATE, 2 * STATE, 0.5),
            "cellBias": np.concatenate([np.linspace(-1.5, 0.5, STATE), np.zeros(STATE)]).astype(F),
            "out": matrix(STATE, examples.phases + 1), "outBias": np.zeros(examples.phases + 1, F)}


def label_weights(phases: int) -> tuple[np.ndarray, np.ndarray]:
    """How much a label counts for the phases, and for talk. After the phases come talk and, as -1, unsure."""
    fresh = [FRESH_WEIGHT] * (phases - 2)
    return np.array([1, *fresh, 1, 0, 0], F), F(TALK_WEIGHT) * np.array([0, *fresh, 1, FRESH_WEIGHT, 0], F)


def step(w, x, y, state, learn=True):
    """Returns the loss, the last state and the gradients."""
    x = x.reshape(SPAN * BATCH, -1)
    embedded = np.maximum(x @ w["embed"] + w["embedBias"], 0)
    cells = (embedded @ w["drive"] + w["cellBias"]).reshape(SPAN, BATCH, -1)
    states = np.empty((SPAN + 1, BATCH, STATE), F)
    gates, moves = np.empty_like(states[1:]), np.empty_like(states[1:])
    states[0] = state
    for t in range(SPAN):
        cells[t] += states[t] @ w["recur"]
        np.tanh(cells[t], out=cells[t])
        gates[t] = F(0.5) + F(0.5) * cells[t, :, :STATE]
        np.subtract(cells[t, :, STATE:], states[t], out=moves[t])
        states[t + 1] = states[t] + gates[t] * moves[t]
    flat = states[1:].reshape(-1, STATE)
    outputs = np.exp(w["out"].T @ flat.T + w["outBias"][:, None])
    odds, talk = outputs[:-1], outputs[-1]
    odds /= odds.sum(0)
    talk /= 1 + talk
    y, rows = y.ravel(), np.arange(SPAN * BATCH)
    spoken = y == len(odds)
    weight, talk_weight = (table[y] / F(len(y)) for table in label_weights(len(odds)))
    loss = -(weight * np.log(outputs[y, rows] + 1e-9) + talk_weight * np.log(abs(talk - ~spoken) + 1e-9)).sum()
    if not learn:
        return loss, states[-1], None

    outputs[np.where(y < 0, 0, y), rows] -= 1
    odds *= weight
    talk *= talk_weight
    d_out = outputs.T
    d_states = (d_out @ w["out"].T).reshape(SPAN, BATCH, STATE)
    d_state = np.zeros((BATCH, STATE), F)
    back = np.ascontiguousarray(w["recur"].T)
    for t in reversed(range(SPAN)):
        d_state += d_states[t]
        through = d_state * gates[t]
        cells[t] = (1 - cells[t] * cells[t]) * np.concatenate([F(0.5) * d_state * moves[t], through], 1)
        d_state += cells[t] @ back - through
    d_cells = cells.reshape(SPAN * BATCH, -1)
    d_embedded = (d_cells @ w["drive"].T) * (embedded > 0)
    ones = np.ones(len(y), F)
    return loss, states[-1], {
        "embed": x.T @ d_embedded, "embedBias": ones @ d_embedded, "drive": embedded.T @ d_cells,
        "recur": states[:-1].reshape(-1, STATE).T @ d_cells, "cellBias": ones @ d_cells,
        "out": flat.T @ d_out, "outBias": ones @ d_out}


class Soap:
    """Adam in the eigenbases of each matrix's gradients (Vyas and others, 2024)."""

    def __init__(self, weight):
        self.weight = np.atleast_2d(weight)
        self.mean, self.square = np.zeros_like(self.weight), np.zeros_like(self.weight)
        self.spreads = [np.zeros((size, size), F) for size in self.weight.shape]
        self.count = 0

    def update(self, gradient, rate):
        gradient = np.atleast_2d(gradient)
        for spread, side in zip(self.spreads, (gradient, gradient.T)):
            spread += F(0.01) * (side @ side.T - spread)
        if self.count % 20 == 0:
            self.left, self.right = (np.linalg.eigh(spread)[1] for spread in self.spreads)
        self.count += 1
        self.mean += F(0.07) * (gradient - self.mean)
        self.square += F(0.02) * ((self.left.T @ gradient @ self.right) ** 2 - self.square)
        scale = np.sqrt(self.square / F(1 - 0.98 ** self.count)) + F(1e-8)
        move = np.clip(self.left.T @ self.mean @ self.right / scale, -1, 1)
        self.weight -= F(rate) * (self.left @ move @ self.right.T + F(0.005) * self.weight)


def stream(weights, examples, clips, random):
    """Plays batches of clips through the network without end, and gives the gradients of each span."""
    while True:
        state = 0
        for x, y in examples.batch(clips, random):
            _, state, gradients = step(weights, x, y, state)
            yield gradients


def held_out_loss(weights, examples, clips):
    random, losses = np.random.default_rng(0), []
    for _ in range(6):
        state = 0
        for x, y in examples.batch(clips, random):
            loss, state, _ = step(weights, x, y, state, learn=False)
            losses.append(loss)
    return np.mean(losses)


def save(w, prior, path):
    """Each layer is a row for each output: its bias, then its weights."""
    layers = [np.vstack([w["embedBias"], w["embed"]]), np.vstack([w["cellBias"], w["drive"], w["recur"]]),
              # Dividing by the prior turns the chance of a phase into the likelihood of the sound.
              np.vstack([w["outBias"] - np.log(prior), w["out"]])]
    rows = [",".join(str(round(float(value) * 1024)) for value in row) + "," for layer in layers for row in layer.T]
    path.write_text("// Written by scripts/note-model/train. The unit is 1/1024.\n" + "\n".join(rows) + "\n")


def load(path: Path, prior: np.ndarray) -> dict[str, np.ndarray]:
    """Undoes `save`."""
    rows = [np.array(line.split(",")[:-1], F) / 1024 for line in path.read_text().splitlines()[1:]]
    embed, cells, out = (np.array(layer).T for layer in
                         (rows[:EMBED], rows[EMBED:EMBED + 2 * STATE], rows[EMBED + 2 * STATE:]))
    weights = {"embedBias": embed[0], "embed": embed[1:], "cellBias": cells[0], "drive": cells[1:1 + EMBED],
               "recur": cells[1 + EMBED:], "outBias": out[0] + np.log(prior), "out": out[1:]}
    return {name: np.ascontiguousarray(weight, F) for name, weight in weights.items()}


def prior_odds(examples: Examples, clips: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The share of each phase in the loss, and then the odds of talk against a note."""
    labels = np.concatenate([y.ravel() for _ in range(STREAMS) for _, y in examples.batch(clips, random)])
    phases, talk = (np.bincount(labels[labels >= 0]) * table[:-1] for table in label_weights(examples.phases))
    return np.r_[phases[:-1] / phases.sum(), talk[-1] / talk[:-1].sum()]


def main() -> None:
    folder, texture, rounds, output, *start = sys.argv[1:]
    examples, rounds, random = Examples(Path(folder)), int(rounds), np.random.default_rng(1)
    clips = np.arange(len(examples.labels))
    held_out, clips = np.split({"melody": clips[::2], "chords": clips[1::2], "both": clips}[texture], [100])
    prior = prior_odds(examples, clips, random)
    weights = load(Path(start[0]), prior) if start else initial(examples, random)
    optimisers = {name: Soap(weight) for name, weight in weights.items()}
    print(f"round 0: held-out loss {held_out_loss(weights, examples, held_out):.4f}", flush=True)
    # Taking turns keeps one update unlike the next.
    streams = [stream(weights, examples, clips, random) for _ in range(STREAMS)]
    for done in range(1, rounds + 1):
        rate = (0.003 if start else 0.005) * min(done / 5, 1, 1.3 * (1.005 - done / rounds))
        for gradients in map(next, streams):
            clip = F(min(1, 0.5 / np.sqrt(sum((g * g).sum() for g in gradients.values()))))
            for name, gradient in gradients.items():
                optimisers[name].update(clip * gradient, rate)
        if done % 100 == 0 or done == rounds:
            print(f"round {done}: held-out loss {held_out_loss(weights, examples, held_out):.4f}", flush=True)
            save(weights, prior, Path(output))


if __name__ == "__main__":
    main()
