"""The README's animation: a Robile 4 reverses and crosses a sill, beside the pivot-P law."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import math
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from matplotlib.transforms import Affine2D
from PIL import Image

from hddc_solver import Controller, load_platform
from hddc_solver.sim import PivotP, Plant, Sill, World, drive_course

PICTURE = Path(__file__).parents[1] / "docs/images/reversal-and-sill.gif"
ROBILE = load_platform("robile4")
SILL = Sill(height=0.008, distance=-0.55, skew=math.radians(15))
COURSE = ((1.5, (0.4, 0.0, 0.0)), (4.6, (-0.4, 0.0, 0.0)), (0.9, (0.0, 0.0, 0.0)))
START_ANGLES = (0.3, -0.2, 0.25, -0.3)  # rad. Real castors are never perfectly aligned.
RATE = 500  # Hz
FRAME_TIME = 0.06  # s. A GIF counts in hundredths of a second.
LAST_FRAME_TIME = 2.0  # s, to read the result
BODY = (0.70, 0.47)  # m, as drawn
TYRE_WIDTH = 0.028  # m, as drawn


def drive(law, mode):
    plant = Plant(ROBILE, mode=mode, pivot_angles=START_ANGLES, world=World(sills=(SILL,)))
    return drive_course(plant, law, course=COURSE, rate=RATE)


def centred(length, width, x=0.0, y=0.0, **style):
    return Rectangle((x - length / 2, y - width / 2), length, width, **style)


class Side:
    """One law: the base from above, over a plot of its velocity error."""

    def __init__(self, floor, plot, title, log, colour, largest_error):
        self.floor, self.log = floor, log
        self.commanded_x = np.cumsum(log.commanded_twists[:, 0]) / RATE
        self.body, self.goal = Affine2D(), Affine2D()
        self.castors = [Affine2D() for _ in ROBILE.drives]

        floor.set(xlim=(-1.5, 1.05), ylim=(-0.5, 0.5), aspect="equal", xticks=[], yticks=[])
        floor.set_title(title, color=colour, weight="bold")
        sill = Affine2D().rotate(SILL.skew).translate(SILL.distance, 0.0)
        self._add(centred(SILL.width, 2.0, color="tan"), sill)
        floor.text(SILL.distance - 0.04, 0.4, f"{1e3 * SILL.height:g} mm sill", size=9)
        floor.text(1.02, -0.46, "dashed: commanded pose", size=9, ha="right", color="dimgray")
        self._add(centred(*BODY, facecolor=(colour, 0.15), edgecolor=colour), self.body)
        self._add(centred(*BODY, fill=False, edgecolor="dimgray", linestyle="--"), self.goal)
        for each, castor in zip(ROBILE.drives, self.castors, strict=True):
            for y in (-each.track_width / 2, each.track_width / 2):
                size = each.wheel_diameter[0], TYRE_WIDTH
                self._add(centred(*size, -each.castor_offset, y, fc="black"), castor + self.body)
            self._add(Circle((0.045, 0.0), 0.016, fc=colour), castor + self.body)  # its front

        plot.set(xlim=(0.0, log.times[-1]), ylim=(0.0, 1.1e3 * largest_error))
        plot.set(xlabel="time, s", ylabel="error, mm/s")
        plot.spines[["top", "right"]].set_visible(False)
        (self.curve,) = plot.plot([], [], color=colour, linewidth=1.2)
        self.score = plot.text(1.0, 1.0, "", transform=plot.transAxes, ha="right", va="top")
        self.score.set(color=colour, weight="bold")

    def _add(self, patch, frame):
        patch.set_transform(frame + self.floor.transData)
        self.floor.add_patch(patch)

    def show(self, cycle):
        x, y, yaw = self.log.true_poses[cycle]
        self.body.clear().rotate(yaw).translate(x, y)
        self.goal.clear().translate(self.commanded_x[cycle], 0.0)
        angles = self.log.pivot_angles[cycle]
        for each, castor, angle in zip(ROBILE.drives, self.castors, angles, strict=True):
            castor.clear().rotate(angle).translate(each.x, each.y)
        errors = 1e3 * self.log.errors[: cycle + 1]
        self.curve.set_data(self.log.times[: cycle + 1], errors)
        self.score.set_text(f"RMS velocity error {math.sqrt(np.mean(errors**2)):.0f} mm/s")


def draw(logs, path):
    figure = Figure(figsize=(8.8, 3.7), dpi=100)
    canvas = FigureCanvasAgg(figure)
    margins = {"left": 0.075, "right": 0.99, "top": 0.93, "bottom": 0.125, "hspace": 0.1}
    columns = figure.subplots(2, 2, height_ratios=(1.15, 1), gridspec_kw=margins).T
    largest = max(log.peak_error for log in logs.values())
    sides = [
        Side(*axes, title, log, colour, largest)
        for axes, (title, log), colour in zip(
            columns, logs.items(), ("tab:blue", "tab:red"), strict=True
        )
    ]
    last, frames = len(sides[0].log.times) - 1, []
    for cycle in (*range(0, last, round(FRAME_TIME * RATE)), last):
        for side in sides:
            side.show(cycle)
        canvas.draw()
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    # With one palette for all frames, the file stores only what moves.
    palette = frames[-1].quantize(48, Image.Quantize.MAXCOVERAGE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [round(1e3 * FRAME_TIME)] * len(rest) + [round(1e3 * LAST_FRAME_TIME)]
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", nargs="?", type=Path, default=PICTURE, help="the GIF to write")
    path = parser.parse_args().path
    logs = {
        "hddc_solver, effort mode": drive(Controller(ROBILE, mode="effort"), "effort"),
        "KELO's pivot-P law": drive(PivotP(ROBILE), "velocity"),
    }
    for title, log in logs.items():
        print(
            f"{title}: RMS error {1e3 * log.rms_error:.1f} mm/s, "
            f"peak {1e3 * log.peak_error:.0f} mm/s, "
            f"final heading {math.degrees(log.true_poses[-1, 2]):.1f}°"
        )
    draw(logs, path)
    print(f"Wrote {path}, {path.stat().st_size / 1e3:.0f} kB")


if __name__ == "__main__":
    main()
