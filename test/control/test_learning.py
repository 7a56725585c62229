"""Geometry that is learnt while driving, on a base that rolls exactly and on the plant."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from bases import base_at

from hddc_solver import Controller, load_platform
from hddc_solver.description import dump_platform

PERIOD = 0.01
TOUR = [(0.5, 0.0, 0.0), (0.0, 0.5, 0.0), (0.0, 0.0, 0.8), (0.3, -0.3, 0.3)]
ROBILE = load_platform("robile4")


class Pushed:
    """A base that is pushed by hand. Its offsets and sizes differ from the file's by these."""

    def __init__(self, platform=ROBILE, degrees=0.0, sizes=0.0, noise=0.004, **parameters):
        self.controller, count = Controller(platform, **parameters), len(platform.drives)
        self.offsets = np.radians(np.broadcast_to(degrees, count))
        self.sizes, self.noise = np.broadcast_to(sizes, (count, 2)), noise
        self.points = np.array([complex(each.x, each.y) for each in platform.drives])
        self.t, self.angles, self.random = 0.0, np.zeros(count), np.random.default_rng(0)

    def roll(self, twists, seconds=2.0, sensors=lambda *sample: sample):
        drive = self.controller.platform.drives[0]
        for vx, vy, wz in twists:
            pivots = complex(vx, vy) + 1j * wz * self.points
            for _ in range(round(seconds / PERIOD)):
                for _ in range(4):
                    across = (pivots * np.exp(-1j * self.angles)).imag
                    self.angles = self.angles + PERIOD / 4 * (across / drive.castor_offset - wz)
                local = pivots * np.exp(-1j * self.angles)
                half = local.imag * drive.track_width / 2 / drive.castor_offset
                rims = np.column_stack([local.real - half, local.real + half])
                speeds = 2 * rims / drive.wheel_diameter / (1 + self.sizes)
                speeds += self.random.normal(0, self.noise, speeds.shape)
                self.t += PERIOD
                self.controller.observe(self.t, *sensors(self.angles + self.offsets, speeds))
        return self

    def learnt(self):
        """The corrections of the offsets in degrees, and of the sizes."""
        stated, ours = self.controller.platform.drives, self.controller.learned_platform().drives
        pairs = list(zip(stated, ours, strict=True))
        return (
            np.degrees([b.pivot_offset - a.pivot_offset for a, b in pairs]),
            np.array([np.divide(b.wheel_diameter, a.wheel_diameter) - 1 for a, b in pairs]),
        )


@pytest.mark.parametrize("count", [2, 3, 4, 64])
def test_offsets_and_relative_sizes_are_found(count):
    random = np.random.default_rng(count)
    points = 0.5 * np.exp(2j * np.pi * np.arange(count) / count) + 0.1
    degrees, sizes = random.uniform(-3, 3, count), random.uniform(-0.005, 0.005, (count, 2))
    base = Pushed(base_at([(each.real, each.imag) for each in points]), degrees, sizes)
    found_degrees, found_sizes = base.roll(2 * TOUR).learnt()
    assert found_degrees == pytest.approx(degrees, abs=0.1)
    assert found_sizes == pytest.approx(sizes - sizes.mean(), abs=0.001)
    assert not base.controller.geometry_warning


def test_a_common_offset_waits_for_a_turn_and_a_common_scale_for_ever():
    base = Pushed(degrees=2.0, sizes=0.01).roll(TOUR[:2])
    assert base.learnt()[0] == pytest.approx(0, abs=0.05)
    degrees, sizes = base.roll(TOUR[2:]).learnt()
    assert degrees == pytest.approx(2, abs=0.1)
    assert sizes == pytest.approx(0, abs=0.001)


@pytest.mark.parametrize(
    ("options", "twists"),
    [
        ({"noise": 0.0}, TOUR),
        ({"degrees": [3, 0, 0, 0], "learn_geometry": False}, TOUR),
        ({"degrees": [3, 0, 0, 0], "noise": 0.05}, 4 * [(0, 0, 0)]),
        ({"degrees": 3, "platform": base_at([(0.1, 0.2)])}, TOUR),
    ],
    ids=["exact", "switched off", "parked", "one drive"],
)
def test_nothing_is_learnt_where_nothing_shows(options, twists):
    controller = Pushed(**options).roll(twists).controller
    assert controller.learned_platform() == controller.platform


def test_a_large_error_is_bounded_and_named_and_does_not_spread():
    base = Pushed(degrees=[0, 7, 0, 0]).roll(2 * TOUR)
    assert base.learnt()[0] == pytest.approx([0, 5, 0, 0], abs=0.1)
    warning = base.controller.geometry_warning
    assert [each.name in warning for each in ROBILE.drives] == [False, True, False, False]
    assert "pivot_offset" in warning
    assert "hddc calibrate" in warning
    base.controller.reset()
    assert not base.controller.geometry_warning


def test_a_wheel_of_another_size_is_named():
    base = Pushed(sizes=np.outer([0, 0, 1, 0], [0.04, 0.04])).roll(2 * TOUR)
    assert f"wheel_diameter of {ROBILE.drives[2].name}" in base.controller.geometry_warning
    assert base.learnt()[1].max() == pytest.approx(0.02)


def test_the_others_are_learnt_without_a_drive_that_is_off():
    base = Pushed(degrees=[40, 2, -1, 0], disabled_drives=[ROBILE.drives[0].name])
    assert base.roll(2 * TOUR).learnt()[0] == pytest.approx([0, 2, -1, 0], abs=0.1)


def test_slip_that_comes_and_goes_is_not_learnt():
    base = Pushed()

    def slipping(angles, speeds):
        return angles, speeds * (1 + 0.06 * np.eye(4)[int(10 * base.t) % 4, :, None])

    for _ in range(20):
        assert base.roll(TOUR[:1], 0.1, slipping).learnt()[0] == pytest.approx(0, abs=0.2)


def test_an_offset_that_changes_is_followed():
    base = Pushed().roll(6 * TOUR)
    base.offsets = np.radians([0.5, 0, 0, 0])
    assert base.roll(3 * TOUR).learnt()[0] == pytest.approx([0.5, 0, 0, 0], abs=0.1)


def test_a_copy_goes_on_learning_bit_for_bit():
    base = Pushed(degrees=[2, 0, -1, 0]).roll(TOUR[:1], 0.55)
    twin = pickle.loads(pickle.dumps(base))
    assert twin.roll(TOUR).controller.learned_platform() == (
        base.roll(TOUR).controller.learned_platform()
    )


def test_a_learnt_offset_stays_in_the_range_of_a_file(tmp_path):
    platform = replace(ROBILE, drives=[replace(x, pivot_offset=9.5) for x in ROBILE.drives])
    learnt = Pushed(platform, degrees=2).roll(TOUR).controller.learned_platform()
    assert learnt.drives[0].pivot_offset == pytest.approx(9.535 - 2 * math.tau, abs=0.003)
    (tmp_path / "base.yaml").write_text(dump_platform(learnt), "utf-8")
    assert load_platform(tmp_path / "base.yaml") == learnt


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["effort", "velocity"])
@pytest.mark.parametrize("name", ["learnt", "learnt-hard", "misled", "misled-hard"])
def test_on_the_plant_a_trial_is_within_its_bounds(name, mode):
    pytest.importorskip("mujoco", reason="the sim extra is not installed")
    from _bounds import BOUNDS
    from _trials import Setup

    misses = BOUNDS[name].misses(Setup(mode, seed=21))
    if mode == "effort":  # With a right file and no learning, scrub costs this start 0.57°.
        assert misses.pop("heading error, °", 0.0) < 0.65
    assert not misses
