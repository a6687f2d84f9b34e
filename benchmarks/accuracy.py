"""Errors against closed forms, beside pqopen-lib on the same samples: python -m benchmarks.accuracy"""

import argparse
import math
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.peer import Peer
from meter import Reading, quantities
from tests import closed_forms
from tests.signals import (
    LOAD,
    SUPPLY,
    combine,
    lines,
    random_phase,
    random_three_phase,
    read,
    sample,
    waveform,
)

_SETTLING = 2  # windows that the peer needs to find its feet; left out for both
_NAMES = {"P": "P", "ieee1459.Q_1": "Q₁", "S": "S"}
_POWERS = ("W", "var", "VA")
Results = dict[str, np.ndarray]


def of_ours(readings: list[Reading]) -> Results:
    """Of the first phase, a row for each window."""
    prefix = "" if readings[0].wiring == "1p2w" else "L1."
    results = {key: [each[prefix + key] for each in readings] for key in _NAMES}
    results |= {name: [getattr(each.harmonics(), name) for each in readings] for name in "VI"}
    return {
        key: np.array(rows)[_SETTLING:]
        for key, rows in (results | {"f": [each["f"] for each in readings]}).items()
    }


def of_peer(v: np.ndarray, i: np.ndarray, rate: float, frequency: float) -> Results:
    samples = np.vstack([v, i])
    peer, step = Peer(rate, len(samples) // 2, 50 if frequency < 55 else 60), round(0.2 * rate)
    for first in range(0, samples.shape[1], step):
        peer.feed(samples[:, first : first + step])
    names = {"P": "P1", "ieee1459.Q_1": "Q1_H1", "V": "U1_H_rms", "I": "I1_H_rms"}
    results = {key: peer.results(name) for key, name in names.items()}
    results["S"] = peer.results("U1_rms") * peer.results("I1_rms")
    return {key: rows[_SETTLING:] for key, rows in results.items()} | {
        "f": peer.results("Freq")[10 * _SETTLING :]
    }


def both(v: np.ndarray, i: np.ndarray, rate: float, frequency: float) -> tuple[Results, Results]:
    return of_ours(read(v, i, rate)), of_peer(v, i, rate, frequency)


def ppm_of_S(results: Results, key: str, true: dict) -> np.ndarray:
    return 1e6 * np.abs(results[key] - true[key]) / true["S"]


def row(title: str, *figures: float | None) -> None:
    print(
        f"| {title} | " + " | ".join("—" if x is None else f"{float(f'{x:.3g}'):g}" for x in figures) + " |",
        flush=True,
    )


def clean(count: int, plot: Path | None) -> None:
    """Every fourth system has three phases and a neutral."""
    worst: dict[str, list[list[float]]] = defaultdict(lambda: [[], []])
    frequencies = []
    for seed in range(count):
        rng = np.random.default_rng(seed)
        frequency, rate = rng.uniform(42.5, 69), 10_000 * 25 ** rng.random()
        wiring = "1p2w" if seed % 4 else "3p4w"
        V, I = ([x] for x in random_phase(rng)) if seed % 4 else random_three_phase(rng)
        start = rng.uniform(0, 2 * math.pi)
        v, i = (sample(x, frequency, rate, 54 / frequency, start) for x in (V, I))
        readings, true = read(v, i, rate, wiring), closed_forms.single_phase(V[0], I[0], frequency)
        for k, results in enumerate((of_ours(readings), of_peer(v, i, rate, frequency))):
            for key, name in _NAMES.items():
                worst[f"{name}, ppm of S"][k].append(ppm_of_S(results, key, true).max())
            spectra = (("V", V[0]), ("I", I[0]))
            errors = (
                np.abs(results[X] - [abs(x.get(n, 0)) for n in range(51)]).max() / abs(x[1])
                for X, x in spectra
            )
            worst["any harmonic to the 50th, ppm of the fundamental"][k].append(1e6 * max(errors))
            worst["f, µHz"][k].append(1e6 * np.abs(results["f"] - frequency).max())
        known = quantities(wiring)
        every = true if seed % 4 else closed_forms.three_phase(V, I, frequency=frequency)
        powers = {key: x for key, x in every.items() if known[key].unit in (*_POWERS, "V", "A")}
        found = (closed_forms.errors(reading, powers, known) for reading in readings)
        largest = max(x for errors in found for key, x in errors.items() if known[key].unit in _POWERS)
        worst["any power of any theory, ppm of S"][0].append(1e6 * largest)
        frequencies.append(frequency)
    for title, (ours, peer) in worst.items():
        row(f"Clean: {title}", max(ours), max(peer, default=None))
    if plot:
        draw(plot, frequencies, *worst["P, ppm of S"])


def draw(path: Path, frequencies: list[float], ours: list[float], peer: list[float]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.semilogy(frequencies, peer, "x", color="#d58a00", markersize=3, label="pqopen-lib")
    axes.semilogy(frequencies, ours, ".", color="#0072b2", markersize=3, label="nonsine")
    axes.set(
        xlabel="Frequency (Hz)",
        ylabel="Worst error of P (ppm of S)",
        title=f"{len(ours)} random clean systems",
    )
    axes.grid(alpha=0.3)
    axes.legend(loc="center right", markerscale=2)
    figure.savefig(path, dpi=110)


def noisy(bits: int, windows: int) -> None:
    """Noise of one step, then rounding, on ranges of ±500 V and ±50 A."""
    frequency, true = 50.03, closed_forms.single_phase(SUPPLY, LOAD)
    steps = np.array([[1000.0], [100.0]]) / 2**bits
    var_v, var_i = (steps**2 * (1 + 1 / 12)).ravel()
    keys = [key for key, quantity in quantities().items() if quantity.unit in _POWERS]
    scatters, means = [], []
    for rate in (10_000, 25_000, 50_000, 100_000, 250_000):
        exact = sample([SUPPLY, LOAD], frequency, rate, windows * 10 / frequency)
        v, i = (
            np.round(exact / steps + np.random.default_rng([bits, rate]).standard_normal(exact.shape)) * steps
        )
        limit = math.sqrt(
            (true["V"] ** 2 * var_i + true["I"] ** 2 * var_v + var_v * var_i) * frequency / (10 * rate)
        )
        readings = read(v, i, rate)
        scatters.append(
            [each["P"].std() / limit for each in (of_ours(readings), of_peer(v, i, rate, frequency))]
        )
        means.append(np.mean([[reading[key] for key in keys] for reading in readings], axis=0))
    row(f"{bits} bits: scatter of P over the noise limit", *np.max(scatters, axis=0))
    spread = np.ptp(means, axis=0)
    title = f"{bits} bits: spread of any power's mean over 10–250 kS/s (`{keys[spread.argmax()]}`), ppm of S"
    row(title, 1e6 * spread.max() / true["S"], None)


def unsteady(rate: float = 50_000) -> None:
    time = np.arange(round(8 * rate)) / rate
    true = closed_forms.single_phase(SUPPLY, LOAD)
    ramp = 2 * math.pi * (46 * time + time**2 / 2)
    results = both(waveform(SUPPLY, ramp), waveform(LOAD, ramp), rate, 50)
    for key, name in _NAMES.items():
        row(f"Ramp of 1 Hz/s: {name}, ppm of S", *(ppm_of_S(each, key, true).max() for each in results))

    angle = 2 * math.pi * 50.03 * time
    V, I = SUPPLY | lines((3.47, 2.3, 0)), LOAD | lines((3.47, 0.3, -40))
    beating = closed_forms.single_phase(V, I)
    results = both(waveform(V, angle), waveform(I, angle), rate, 50)
    for key, name in _NAMES.items():
        row(f"Interharmonic: {name}, ppm of S", *(ppm_of_S(each, key, beating).max() for each in results))
    row(
        "Interharmonic: mean of P, ppm of S",
        *(1e6 * abs(x["P"].mean() - beating["P"]) / beating["S"] for x in results),
    )

    heavier = combine((2, LOAD), (1, lines((1, 4, 60))))
    after = closed_forms.single_phase(SUPPLY, heavier)
    results = both(
        waveform(SUPPLY, angle),
        np.where(time < 4.1, waveform(LOAD, angle), waveform(heavier, angle)),
        rate,
        50,
    )
    for key, name in _NAMES.items():
        nearer = (np.minimum(ppm_of_S(each, key, true), ppm_of_S(each, key, after)) for each in results)
        row(
            f"Load step, all windows but its own: {name}, ppm of S",
            *(np.sort(errors)[-2] for errors in nearer),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--systems", type=int, default=1000)
    parser.add_argument("--windows", type=int, default=300, help="at each rate, with noise")
    parser.add_argument("--plot", type=Path, metavar="OUT.png")
    given = parser.parse_args()
    print("| worst error | nonsine | pqopen-lib |\n|---|--:|--:|")
    clean(given.systems, given.plot)
    for bits in (12, 16):
        noisy(bits, given.windows)
    unsteady()


if __name__ == "__main__":
    main()
