"""Accuracy and memory of hddc calibrate on bases pushed in MuJoCo, each beside its target.

Run `python benchmarks/calibration.py [accuracy] [memory]`. It needs the extras sim and calibrate.
The exit status is 1 if a target is missed.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1] / "test" / "calibration"))

from pushing import errors, joint_states, odometry, push, record

from hddc_solver import load_platform
from hddc_solver.calibration import calibrate

# The peak that the kernel reports for a child includes its parent's, so the child reads its own.
MEASURED = """
import re, sys, time
from hddc_solver.cli import main
status = main(sys.argv[1:])
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], time.process_time())
sys.exit(status)
"""


def accuracy(folder):
    print("Largest errors after 60 s. Targets: offsets 0.2 deg; with odometry, diameters 0.3 %")
    print("platform  odometry  offset (deg)  diameter (%)  track (%)")
    for seed, name in enumerate(("robile2", "robile4", "freddy", "robile6")):
        run = push(name, 60, seed)
        bag = record(folder / name, joint_states(run, seed=seed), odometry(run))
        for topic in (None, "odom"):
            found = errors(calibrate(name, bag, odometry=topic).platform, run.platform)
            print(
                "{:8} {:>9} {:13.3f} {:13.2f} {:10.2f}".format(
                    name, "yes" if topic else "no", *found
                )
            )
            yield found[0] < 0.2 and (topic is None or found[1] < 0.3)


def memory(folder):
    print("Ten minutes of a Robile 4 at 500 Hz, with odometry. Target: under 500 MB")
    print("storage  peak (MB)  CPU time (s)  offset (deg)  diameter (%)")
    run = push("robile4", 20, rate=500)
    laps = [replace(run, times=run.times + 20.2 * lap) for lap in range(30)]  # with pauses between
    for storage in ("MCAP", "SQLITE3"):
        joints = (each for seed, lap in enumerate(laps) for each in joint_states(lap, seed=seed))
        outside = (each for lap in laps for each in odometry(lap))
        bag, output = (
            record(folder / storage, joints, outside, storage=storage),
            folder / "base.yaml",
        )
        words = ["calibrate", "robile4", bag, "--odometry", "odom", "--output", output, "--force"]
        printed = subprocess.check_output([sys.executable, "-c", MEASURED, *words])
        kilobytes, seconds = map(float, printed.split()[-2:])
        offset, diameter, _ = errors(load_platform(output), run.platform)
        print(
            f"{storage:7} {kilobytes / 1024:10.0f} {seconds:13.0f} {offset:13.3f} {diameter:13.2f}"
        )
        yield kilobytes / 1024 < 500 and offset < 0.2


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, memory)}
    if not set(sys.argv[1:]) <= parts.keys():
        sys.exit(__doc__)
    with TemporaryDirectory() as scratch:
        met = [each for name in sys.argv[1:] or parts for each in parts[name](Path(scratch))]
    print("all met" if all(met) else "MISSED")
    sys.exit(0 if all(met) else 1)
