"""Room impulse responses from pyroomacoustics: image sources early, ray tracing for the tail."""

from typing import NamedTuple

import numpy as np
import pyroomacoustics

from recognizer.training.network.recipe import Span

_MICROPHONES = 4  # in each room; they share its rays
_RAYS = 1500
_IMAGE_ORDER = 4
_SIZE = ([2.5, 2.5, 2.3], [10.0, 8.0, 4.0])  # metres
_CLEARANCE = 0.15  # metres between a wall and a microphone or mouth
_OCTAVES = [125, 250, 500, 1000, 2000, 4000, 8000]
_DIRECT_SECONDS = 0.0025  # after the first arrival: the usual window of the direct sound
_SPEED_OF_SOUND = 343.0
_TAIL_DB = 50  # a response ends when it has decayed this far


class Reflections(NamedTuple):
    """All that a microphone hears of an impulse but the direct sound, which is at sample 0."""

    samples: np.ndarray  # with an energy of 1

    def response(self, direct_db: float) -> np.ndarray:
        """The impulse response at that direct-to-reverberant ratio (DRR).

        The ratio is set here and not by the distance alone, since it also depends on which way
        the talker faces and on what stands between.
        """
        response = self.samples.copy()
        response[0] = 10 ** (direct_db / 20)
        return response


def simulate_rooms(count: int, reverberation: Span, rate: int, seed: int) -> list[Reflections]:
    """What a few microphones hear in each of `count` random rooms, with an RT60 in that span."""
    pyroomacoustics.random.seed(seed)
    random = np.random.default_rng(seed)
    rooms = (_simulated(random.uniform(*reverberation), rate, random) for _ in range(count))
    return [each for room in rooms for each in room]


def _simulated(rt60: float, rate: int, random: np.random.Generator) -> list[Reflections]:
    size = random.uniform(*_SIZE)
    area = 2 * (size * np.roll(size, 1)).sum()
    # Furnishings absorb some octaves more than others, and usually the high ones most.
    colour = np.cumsum(random.normal(-0.06, 0.15, len(_OCTAVES)))
    times = rt60 * np.exp(colour - colour[2:4].mean())
    absorption = 1 - np.exp(-0.161 * size.prod() / (area * times))  # by Eyring's formula
    walls = {"coeffs": absorption.tolist(), "center_freqs": _OCTAVES}
    room = pyroomacoustics.ShoeBox(
        size,
        fs=rate,
        materials=pyroomacoustics.Material(walls, random.uniform(0.1, 0.5)),
        max_order=_IMAGE_ORDER,
        ray_tracing=True,
        air_absorption=True,
    )
    room.set_ray_tracing(n_rays=_RAYS, time_thres=times.max(), energy_thres=1e-9)
    mouth, *microphones = random.uniform(_CLEARANCE, size - _CLEARANCE, (1 + _MICROPHONES, 3))
    room.add_source(mouth)
    room.add_microphone_array(np.transpose(microphones))
    room.compute_rir()
    filter_delay = pyroomacoustics.constants.get("frac_delay_length") // 2
    flights = np.linalg.norm(microphones - mouth, axis=1) / _SPEED_OF_SOUND * rate
    return [
        _reflections(response[round(flight) + filter_delay :], rate)
        for (response,), flight in zip(room.rir, flights, strict=True)
    ]


def _reflections(response: np.ndarray, rate: int) -> Reflections:
    samples = response.astype(np.float32)
    samples[: round(_DIRECT_SECONDS * rate)] = 0
    samples /= np.linalg.norm(samples)
    remaining = np.cumsum(samples[::-1] ** 2)[::-1]
    return Reflections(samples[remaining > 10 ** (-_TAIL_DB / 10)])
