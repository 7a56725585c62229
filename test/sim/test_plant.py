"""The plant against mechanics: rolling, Newton's laws, friction and limits."""

from dataclasses import replace

import numpy as np
import pytest

from hddc_solver import Drive, InputError, Platform, load_platform
from hddc_solver.description._bodies import bodies_of

Plant = pytest.importorskip("hddc_solver.sim", exc_type=ImportError).Plant

ROBILE = load_platform("robile4")
RADIUS, TRACK, OFFSET = 0.0525, 0.08, 0.01
CORNERS = [(0.3, 0.2), (-0.3, 0.2), (-0.3, -0.2), (0.3, -0.2)]
KD165 = {"wheel_diameter": (0.165, 0.165), "track_width": 0.184, "castor_offset": 0.015}
ONES = np.ones((4, 2))


def base(points, mass=None, **keys):
    drives = tuple(Drive(f"drive{i}", x, y, **keys) for i, (x, y) in enumerate(points))
    return Platform("base", drives, mass)


BASES = {
    **{name: load_platform(name) for name in ("robile1", "robile2", "robile4", "robile6")},
    "kd165": base(CORNERS, max_torque=15.0, **KD165),
    "unequal wheels": base(CORNERS, wheel_diameter=(0.1, 0.11)),
    "light": base(CORNERS, 5.0),
    "heavy": base(CORNERS, 600.0),
    "one drive at the origin": base([(0.0, 0.0)]),
    "drives in a line": base([(0.2, 0.2), (-0.2, -0.2)]),
    "64 drives": base([(0.3 * i - 1.05, 0.3 * j - 1.05) for i in range(8) for j in range(8)]),
}


@pytest.mark.parametrize("name", BASES)
def test_any_base_stands_still_and_rolls_at_the_speed_of_its_rims(name):
    plant = Plant(BASES[name], mode="velocity")
    radii = np.array([drive.wheel_diameter for drive in plant.platform.drives]) / 2
    plant.step(0 * radii, 0.1)
    assert plant.twist == pytest.approx(np.zeros(3), abs=1e-4)
    plant.step(0.1 / radii, 0.6)
    for _ in range(20):
        plant.step(0.1 / radii, 0.001)
        assert plant.twist[0] > 0.05
        assert plant.wheel_speeds * radii == pytest.approx(plant.twist[0], abs=5e-4)


@pytest.mark.parametrize("name", BASES)
def test_the_bodies_add_up_to_the_stated_mass_and_inertia(name):
    platform = replace(BASES[name], mass=50.0, yaw_inertia=2.0)
    bodies = bodies_of(platform)
    mass, inertia = bodies.chassis.mass, bodies.chassis.inertia[2]
    for drive, parts in zip(platform.drives, bodies.drives, strict=True):
        for body in (parts.castor, *parts.wheels):
            mass += body.mass
            arms = np.add((drive.x, drive.y), np.outer((1, -1), body.centre[:2]))
            inertia += body.inertia[2] + body.mass * (arms**2).sum() / 2
    assert (mass, inertia) == pytest.approx((50.0, 2.0))
    assert bodies.chassis.mass > 0


def test_only_bases_that_would_tip_get_passive_castors():
    assert bodies_of(ROBILE).passive_castors == ()
    assert set(bodies_of(BASES["robile2"]).passive_castors) == {(-0.233, 0.1165), (-0.233, -0.1165)}


def test_force_is_mass_times_acceleration():
    plant = Plant(ROBILE, joint_friction=0.0)
    plant.step(0.5 * ONES, 0.2)
    torque = 0.5 - 0.002 * plant.wheel_speeds.mean() / 2  # less the mean of the damping
    moving_mass = 74.0 + 8 * 0.0015 / RADIUS**2
    assert plant.twist[0] / 0.2 == pytest.approx(8 * torque / RADIUS / moving_mass, rel=0.003)


def test_moment_is_inertia_times_angular_acceleration():
    positions = np.array([complex(drive.x, drive.y) for drive in ROBILE.drives])
    arm = abs(positions[0])
    plant = Plant(ROBILE, pivot_angles=np.angle(1j * positions), joint_friction=0.0)
    plant.step(0.5 * ONES, 0.02)
    inertia = 3.3 + 8 * 0.0015 * (arm / RADIUS) ** 2
    assert plant.twist[2] / 0.02 == pytest.approx(8 * 0.5 / RADIUS * arm / inertia, rel=0.02)


def test_wheels_and_pivots_move_as_the_kinematics_say():
    plant = Plant(ROBILE, pivot_angles=[0.4, 2.0, -1.0, 3.0])
    plant.step([[0.5, 0.3], [0.1, 0.4], [0.6, 0.5], [-0.2, -0.5]], 0.05)
    vx, vy, wz = plant.twist
    positions = np.array([complex(drive.x, drive.y) for drive in ROBILE.drives])
    velocity = (complex(vx, vy) + 1j * wz * positions) * np.exp(-1j * plant.pivot_angles)
    left, right = RADIUS * plant.wheel_speeds.T
    assert abs(velocity.imag).max() > 0.005
    assert (left + right) / 2 == pytest.approx(velocity.real, abs=3e-4)
    assert OFFSET * (right - left) / TRACK == pytest.approx(velocity.imag, abs=3e-4)
    assert (right - left) / TRACK - wz == pytest.approx(plant.joint_velocities[::3], abs=5e-3)


def test_a_torque_below_the_joint_friction_moves_nothing():
    plant = Plant(ROBILE)
    plant.step(0.015 * ONES, 1.0)
    assert abs(plant.pose[0]) < 2e-5


def test_the_floor_limits_the_acceleration():
    plant = Plant(ROBILE, floor_friction=0.2)
    plant.step(2.9 * ONES, 0.5)
    assert plant.twist[0] / 0.5 == pytest.approx(0.2 * 9.81, rel=0.03)


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_no_torque_passes_the_limit(mode):
    plant = Plant(ROBILE, mode=mode)
    plant.step(1e9 * ONES, 0.01)
    assert plant.joint_efforts == pytest.approx([0.0, 2.9, 2.9] * 4)


def test_a_servo_does_not_wind_up_against_a_wall():
    plant = Plant(replace(ROBILE, mass=148.0), mode="velocity")
    plant.place_wall(0.05)
    plant.step(4 * ONES, 3.0)
    assert plant.pose[0] == pytest.approx(0.05, abs=2e-3)
    plant.place_wall(None)
    plant.step(0 * ONES, 1.0)
    assert 0.052 < plant.pose[0] < 0.08  # winding up would have owed it 0.6 m


def test_a_lifted_wheel_spins_freely_until_it_is_set_down():
    plant = Plant(ROBILE, joint_friction=0.0)
    plant.lift_wheel(2, 1)
    plant.step(0.3 * (np.arange(8) == 5).reshape(4, 2), 0.02)
    assert plant.wheel_speeds[2, 1] == pytest.approx(0.3 / 0.0015 * 0.02, rel=0.02)
    assert plant.twist == pytest.approx(np.zeros(3), abs=3e-3)  # the rim moves at 0.2 m/s
    plant.lift_wheel(2, 1, lifted=False)
    plant.step(0 * ONES, 0.1)
    assert abs(plant.wheel_speeds[2, 1]) < 0.5


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_offsets_and_signs_show_in_the_joint_values_alone(mode):
    wired = [replace(drive, pivot_offset=1.3, right_sign=-1) for drive in ROBILE.drives]
    plain, mirrored, by_joints = (
        Plant(replace(ROBILE, drives=tuple(drives)), mode=mode, pivot_angles=[0.1, 0.2, 0.3, 0.4])
        for drives in (ROBILE.drives, wired, wired)
    )
    plain.step([[1.0, 0.8]] * 4, 0.1)
    mirrored.step([[1.0, 0.8]] * 4, 0.1)
    by_joints.step_joints([1.0, -0.8] * 4, 0.1)
    for name in ("pose", "twist", "pivot_angles", "wheel_speeds"):
        assert getattr(mirrored, name) == pytest.approx(getattr(plain, name), abs=1e-5)
    expected = plain.joint_positions * ([1, 1, -1] * 4) + [1.3, 0, 0] * 4
    assert by_joints.joint_positions == pytest.approx(expected, abs=1e-5)
    assert by_joints.joint_names[:3] == [
        f"front_left_{part}_joint" for part in ("pivot", "left_wheel", "right_wheel")
    ]


def test_durations_off_the_time_step_add_up():
    plant = Plant(ROBILE)
    for _ in range(300):
        plant.step(0 * ONES, 1 / 3000)
    assert plant.time == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: Plant(ROBILE, mode="torque"), "effort, velocity"),
        (lambda: Plant(ROBILE, pivot_angles=[0.0]), "pivot_angles"),
        (lambda: Plant(ROBILE, floor_friction=-1), "floor_friction"),
        (lambda: Plant(ROBILE).step(np.ones(8), 0.1), "shape"),
        (lambda: Plant(ROBILE).step(np.nan * ONES, 0.1), "finite"),
        (lambda: Plant(ROBILE).step(ONES, -0.1), "duration"),
        (lambda: Plant(ROBILE).lift_wheel(4, 0), "no wheel"),
    ],
)
def test_misuse_is_refused(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse()


def test_the_viewer_needs_a_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(InputError, match="no display"):
        Plant(load_platform("robile4"), gui=True)
