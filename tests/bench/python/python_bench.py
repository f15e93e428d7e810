"""Times hingerot.rotate beside its peers, with every output allocated by its call.

Usage: python_bench.py CORE_CALLS_LIBRARY
"""

import ctypes
import statistics
import sys
import time

import cv2
import numpy as np
import PIL
import scipy.ndimage
from PIL import Image

import hingerot

ANGLES = [1.0 + 31 * i for i in range(12)]
ROUNDS = 15


def medians(runs, rounds=ROUNDS):
    """The seconds of each run. They take turns, so that a busy moment slows them all alike."""
    seconds = {name: [] for name in runs}
    for _ in range(rounds):
        for name, run in runs.items():
            start = time.perf_counter()
            run()
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(times) for name, times in seconds.items()}


def compare(title, array, axes):
    planes = list(array) if axes[0] else [array]
    pictures = [Image.fromarray(plane) for plane in planes]
    height, width = planes[0].shape[:2]

    def opencv(angle):
        matrix = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), angle, 1)
        return [cv2.warpAffine(plane, matrix, (width, height), flags=cv2.INTER_NEAREST)
                for plane in planes]

    def at_each_angle(turn):
        def run():
            for angle in ANGLES:
                turn(angle)
        return run

    seconds = medians({
        "hingerot": at_each_angle(lambda a: hingerot.rotate(array, a, axes=axes, canvas="same")),
        "OpenCV": at_each_angle(opencv),
        "Pillow": at_each_angle(lambda a: [picture.rotate(a) for picture in pictures]),
    }) | medians({  # It is so much slower that one round will do.
        "SciPy": at_each_angle(lambda a: scipy.ndimage.rotate(array, a, axes, False, order=0)),
    }, rounds=1)
    ours = seconds.pop("hingerot")
    print(f"| {title} | {hingerot.get_threads()} | {ours / len(ANGLES) * 1e6:.0f} µs |",
          " | ".join(f"{theirs / ours:.2f}" for theirs in seconds.values()), "|")


def binding_cost(library):
    array, calls = np.ones((8, 8), np.uint8), 200
    core = ctypes.CDLL(library).RotateRepeatedly
    core.argtypes = [ctypes.c_void_p, ctypes.c_int, ctypes.c_double, ctypes.c_int]

    def from_python():
        for _ in range(calls):
            hingerot.rotate(array, 17.5)

    python, cpp = medians({"Python": from_python,
                           "C++": lambda: core(array.ctypes.data, 8, 17.5, calls)}, 101).values()
    print(f"\nAn 8×8 mask takes {python / calls * 1e6:.1f} µs from Python and",
          f"{cpp / calls * 1e6:.1f} µs from C++: the binding adds",
          f"{(python - cpp) / calls * 1e6:.1f} µs.")


def main():
    print(f"Python {sys.version.split()[0]}, NumPy {np.__version__}, OpenCV {cv2.__version__},",
          f"Pillow {PIL.__version__}, SciPy {scipy.__version__}. Times as fast as each peer:\n")
    print("| Array | Threads | hingerot | OpenCV | Pillow | SciPy |\n|---|---|---|---|---|---|")
    noise = np.random.default_rng(0)
    for threads in sorted({1, hingerot.get_threads()}):
        hingerot.set_threads(threads)
        cv2.setNumThreads(threads)
        for title, shape, axes in [("512×512 mask", (512, 512), (0, 1)),
                                   ("224×224×3", (224, 224, 3), (0, 1)),
                                   ("1000×28×28 stack", (1000, 28, 28), (1, 2))]:
            compare(title, noise.integers(0, 256, shape, np.uint8), axes)
    binding_cost(sys.argv[1])


if __name__ == "__main__":
    main()
