"""The manual's pictures of the controller."""

import numpy as np
from _pushes import FREE_TIME
from _trials import ROBILE, Setup
from matplotlib.figure import Figure

from hddc_solver.sim import COURSE, drive_course


def plot_reversal(path):
    figure = Figure(figsize=(8, 6), layout="constrained")
    speed, error, angle = figure.subplots(3, sharex=True)
    for mode, colour in ((None, "tab:red"), ("velocity", "tab:green"), ("effort", "tab:blue")):
        loop = Setup(mode).start()
        log = drive_course(loop.plant, loop.law, course=COURSE[:2])
        shown = (log.times > 3.4) & (log.times < 5)
        times, style = log.times[shown], {"color": colour, "label": mode or "pivot-P"}
        speed.plot(times, log.true_twists[shown, 0], **style)
        error.plot(times, 1e3 * log.errors[shown], **style)
        turned = np.abs(log.pivot_angles[shown] - log.pivot_angles[shown][0])
        angle.plot(times, np.degrees(turned), color=colour, linewidth=1)
    speed.plot(times, log.commanded_twists[shown, 0], "k:", label="command")
    speed.set(ylabel="vx, m/s", title="A reversal of the Robile 4")
    speed.legend()
    error.set(ylabel="error, mm/s")
    angle.set(ylabel="castors turned, °", xlabel="time, s")
    figure.savefig(path, dpi=90)


def plot_push(path, force=30.0, starts=20):
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    for gain, colour, label in ((0.0, "tab:red", "no assist"), (1.0, "tab:blue", "assist")):
        for seed in range(starts):
            loop = Setup(seed=seed, parameters={"assist_gain": gain}).start()
            x, y, yaw = loop.run(FREE_TIME, wrench=(force, 0.0, 0.0)).poses.T
            axes.plot(x, y, color=colour, linewidth=1, alpha=0.7, label=None if seed else label)
            nose = np.cos(yaw[-1]), np.sin(yaw[-1])
            axes.quiver(x[-1], y[-1], *nose, color=colour, width=0.003, scale=30, zorder=3)
    rigid = force / ROBILE.mass * FREE_TIME**2 / 2
    axes.plot(
        [0, rigid], [0, 0], "k:", marker="o", markevery=[1], label="a rigid body, no friction"
    )
    title = f"A Robile 4 under {force:g} N along x for {FREE_TIME:g} s, from {starts} random starts"
    axes.set(xlabel="x, m", ylabel="y, m", title=title, ylim=(-0.11, 0.11), aspect="equal")
    axes.legend(loc="upper right")
    figure.savefig(path, dpi=90)
