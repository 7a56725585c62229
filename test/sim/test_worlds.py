"""Each part of a world against mechanics or arithmetic."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hddc_solver import InputError, load_platform
from hddc_solver._sim_names import WORLD_NAMES

pytest.importorskip("mujoco")

from hddc_solver.sim import (
    WORLDS,
    Encoders,
    Gyro,
    Load,
    PivotP,
    Plant,
    Sill,
    Suspension,
    Tyres,
    World,
    drive_course,
)

ROBILE = load_platform("robile4")
RADIUS, MASS, GRAVITY = 0.0525, 74.0, 9.81
SPIN_MASS = 8 * 0.0015 / RADIUS**2  # kg; what the wheels' spin adds to the mass in motion
FRONT_AXLE = 0.233 - 0.01
ONES = np.ones((4, 2))
EXACT = Encoders(speed_filter=0, speed_noise=0, wheel_bits=0, pivot_bits=0)


def test_the_names_known_without_mujoco_are_those_of_the_worlds():
    assert tuple(WORLDS) == WORLD_NAMES


@pytest.mark.parametrize("name", WORLDS)
def test_in_every_named_world_the_servos_hold_the_base(name):
    plant = Plant(ROBILE, mode="velocity", world=name)
    plant.step(0 * ONES, 1.5)
    assert plant.world is WORLDS[name]
    assert plant.twist == pytest.approx(np.zeros(3), abs=2e-3)
    assert plant.pose == pytest.approx(np.zeros(3), abs=0.01)


@pytest.mark.parametrize(("slope", "uphill"), [(0.1, 0.0), (0.05, 2.0), (-0.1, -1.0)])
def test_a_free_base_rolls_downhill_at_g_sin_slope(slope, uphill):
    world = World(slope=slope, uphill=uphill)
    plant = Plant(ROBILE, world=world, pivot_angles=[uphill] * 4, joint_friction=0.0)
    plant.step(0 * ONES, 0.1)
    speed = 0.1 * GRAVITY * math.sin(slope) * MASS / (MASS + SPIN_MASS)
    downhill = -np.array([math.cos(uphill), math.sin(uphill)])
    assert plant.twist[:2] == pytest.approx(speed * downhill, abs=0.01 * abs(speed))


@pytest.mark.parametrize(("share", "crosses"), [(0.5, False), (1.2, True)])
def test_a_sill_stops_a_push_that_cannot_lift_the_front_wheels(share, crosses):
    height, width = 0.004, 0.04
    lever = math.sqrt(RADIUS**2 - (RADIUS - height) ** 2)  # of the load, about the edge
    torque = MASS * GRAVITY / 2 * lever / (4 + 4 * (RADIUS - height) / RADIUS)
    sill = Sill(height, FRONT_AXLE + lever + width / 2, width=width)
    plant = Plant(ROBILE, world=World(sills=(sill,)))
    plant.step(share * torque * ONES, 0.8)
    assert plant.pose[0] > lever + width if crosses else abs(plant.pose[0]) < 0.002


def test_a_skewed_sill_meets_the_left_wheels_first():
    skew, outer_wheel = 0.5, 0.1165 + 0.04
    plant = Plant(ROBILE, world=World(sills=(Sill(0.004, 0.4, skew),)))
    while plant.time < 2 and np.ptp(plant.wheel_speeds) < 0.1:
        plant.step(0.1 * ONES, 0.002)
    reach = (math.sqrt(RADIUS**2 - (RADIUS - 0.004) ** 2) + 0.04 / 2) / math.cos(skew)
    assert plant.wheel_speeds.argmin() == 0
    contact = 0.4 - outer_wheel * math.tan(skew) - reach - FRONT_AXLE
    assert plant.pose[0] == pytest.approx(contact, abs=0.002)


@pytest.mark.parametrize("mass", [0.0, 60.0])
def test_a_load_slows_the_acceleration_by_its_mass(mass):
    plant = Plant(ROBILE, world=World(load=Load(mass)), joint_friction=0.0)
    plant.step(0.5 * ONES, 0.3)
    torque = 0.5 - 0.002 * plant.wheel_speeds.mean() / 2  # less the mean of the damping
    acceleration = 8 * torque / RADIUS / (MASS + mass + SPIN_MASS)
    assert plant.twist[0] / 0.3 == pytest.approx(acceleration, rel=0.01)


@pytest.mark.parametrize("side", [1, -1])
def test_a_pushed_base_turns_towards_the_side_of_its_load(side):
    plant = Plant(ROBILE, world=World(load=Load(60.0, y=0.1 * side)))
    plant.step(ONES, 0.3)
    assert side * plant.twist[2] > 0.01


def height(**parts):
    plant = Plant(ROBILE, world=World(**parts))
    plant.step(0 * ONES, 1.0)
    return plant._engine.data.qpos[2]


@pytest.mark.parametrize("stiffness", [2e4, 1e5])
def test_a_load_compresses_the_suspension_by_its_weight(stiffness):
    parts = {"tyres": Tyres(), "suspension": Suspension(stiffness)}
    sag = height(**parts) - height(load=Load(40.0), **parts)
    assert sag == pytest.approx(40 * GRAVITY / (4 * stiffness), rel=0.1)


def test_softer_tyres_sink_deeper():
    assert height(tyres=Tyres(0.02)) < height(tyres=Tyres(0.004)) - 1e-4


def test_wear_fills_its_bounds_and_stays_in_them():
    world, random = World(offset_error=0.05, radius_error=0.01), np.random.default_rng(0)
    drives = [drive for _ in range(100) for drive in world.worn(ROBILE, random).drives]
    offsets = np.array([drive.pivot_offset for drive in drives]) / 0.05
    radii = (np.array([drive.wheel_diameter for drive in drives]) / (2 * RADIUS) - 1) / 0.01
    for errors in (offsets, radii):
        assert -1 <= errors.min() < -0.95
        assert 0.95 < errors.max() <= 1


def test_wear_shows_in_the_readings_and_follows_the_seed():
    def errors(seed: int) -> np.ndarray:
        world = World(offset_error=0.05, radius_error=0.01, encoders=EXACT)
        plant = Plant(ROBILE, mode="velocity", world=world, seed=seed)
        assert plant.platform is ROBILE
        assert plant.pivot_angles == pytest.approx(0.0)
        plant.step(4 * ONES, 0.01)
        return plant.read_drives()[0] - plant.pivot_angles

    assert 0.005 < abs(errors(1)).max() <= 0.05
    assert np.array_equal(errors(1), errors(1))
    assert not np.allclose(errors(1), errors(2), atol=1e-3)


def test_a_worn_wheel_rolls_on_its_true_radius():
    plant = Plant(ROBILE, world=World(radius_error=0.02))
    plant.step(0.5 * ONES, 0.5)
    shares = plant.twist[0] / plant.wheel_speeds / RADIUS - 1
    assert 0.008 < abs(shares).max() < 0.025


@pytest.mark.parametrize("period", [0.0005, 0.003, 0.03])
def test_a_delay_shifts_the_motion_in_time_whatever_the_period(period):
    late, prompt = Plant(ROBILE, world=World(delay=0.02)), Plant(ROBILE)
    prompt.step(0 * ONES, 0.02)
    for cycle in range(round(0.06 / period)):
        commands = (1 + 10 * cycle * period) * ONES
        late.step(commands, period)
        prompt.step(commands, period)
    late.step(0 * ONES, 0.02)
    assert late.twist[0] > 0.1
    assert late.twist == pytest.approx(prompt.twist, abs=1e-9)


@pytest.mark.parametrize("lag", [0.0, 0.004, 0.02])
def test_on_a_ramp_the_filtered_speed_lags_by_the_time_constant(lag):
    plant = Plant(ROBILE, world=World(encoders=replace(EXACT, speed_filter=lag)))
    plant.step(ONES, 0.3 - lag)
    earlier = plant.wheel_speeds
    plant.step(ONES, lag)
    assert plant.read_drives()[1] == pytest.approx(earlier, abs=5e-3)  # 0.14 ms of this ramp


def test_speed_noise_has_its_size_follows_the_seed_and_leaves_the_truth_alone():
    def readings(seed: int) -> np.ndarray:
        plant = Plant(ROBILE, world=World(encoders=Encoders(speed_noise=0.05)), seed=seed)
        speeds = np.array([plant.read_joints()[1] for _ in range(1000)])
        assert not plant.joint_velocities.any()
        return speeds

    noise = readings(1)
    assert noise.std(axis=0) == pytest.approx(0.05, rel=0.1)
    assert noise.mean() == pytest.approx(0.0, abs=0.002)
    assert np.corrcoef(noise.T) == pytest.approx(np.eye(12), abs=0.15)
    assert np.array_equal(noise, readings(1))
    assert not np.array_equal(noise, readings(2))


def test_positions_are_the_nearest_step_of_each_encoder():
    world = World(encoders=Encoders(wheel_bits=6, pivot_bits=9))
    plant = Plant(ROBILE, world=world, pivot_angles=[0.4, 2.0, -1.0, 3.0])
    plant.step(ONES, 0.3)
    steps = math.tau / np.array([512, 64, 64] * 4)
    read = plant.read_joints()[0]
    assert read / steps == pytest.approx(np.rint(read / steps))
    assert 0.25 < (abs(read - plant.joint_positions) / steps).max() <= 0.5


def test_exact_encoders_read_the_truth_through_offsets_and_signs():
    wired = tuple(replace(drive, pivot_offset=1.3, right_sign=-1) for drive in ROBILE.drives)
    plant = Plant(replace(ROBILE, drives=wired), world=World(encoders=EXACT))
    plant.step([[1.0, 0.5]] * 4, 0.1)
    truth = plant.joint_positions, plant.joint_velocities, plant.pivot_angles, plant.wheel_speeds
    for read, true in zip((*plant.read_joints(), *plant.read_drives()), truth, strict=True):
        assert read == pytest.approx(true)


def test_a_gyro_reads_the_yaw_rate_with_its_bias_and_noise():
    assert Plant(ROBILE).read_gyro() is None
    plant = Plant(ROBILE, world=World(gyro=Gyro(bias=-0.02, noise=0.01)))
    plant.push((0.0, 0.0, 20.0))
    plant.step(0 * ONES, 0.3)
    before = plant.pose[2]
    plant.step(0 * ONES, 0.0005)
    yaw_rate = (plant.pose[2] - before) / 0.0005
    readings = np.array([plant.read_gyro() for _ in range(2000)])
    assert yaw_rate > 0.2
    assert readings.mean() == pytest.approx(yaw_rate - 0.02, abs=1e-3)
    assert readings.std() == pytest.approx(0.01, rel=0.1)


def test_a_course_hands_the_gyro_to_a_controller_that_takes_one():
    class Listener(PivotP):
        def measure_yaw_rate(self, t: float, yaw_rate: float) -> None:
            heard.append(yaw_rate)

    heard: list[float] = []
    plant = Plant(ROBILE, mode="velocity", world=World(gyro=Gyro(bias=0.1, noise=0.0)))
    log = drive_course(plant, Listener(ROBILE), course=[(0.2, (0.0, 0.0, 0.3))])
    assert heard == pytest.approx(log.true_twists[:, 2] + 0.1)


@pytest.mark.parametrize(("mode", "command"), [("effort", 1.0), ("velocity", 10.0)])
def test_without_power_the_base_coasts_on_friction_and_is_still_read(mode, command):
    plant = Plant(ROBILE, mode=mode)
    plant.step(command * ONES, 0.4)
    plant.powered = False
    plant.step(command * ONES, 0.1)
    before = plant.twist[0]
    plant.step(command * ONES, 0.5)
    drag = 8 * (0.02 + 0.002 * (before + plant.twist[0]) / 2 / RADIUS) / RADIUS
    assert (before - plant.twist[0]) / 0.5 == pytest.approx(drag / (MASS + SPIN_MASS), rel=0.03)
    assert not plant.powered
    assert not plant.joint_efforts.any()
    assert plant.read_drives()[1] == pytest.approx(plant.wheel_speeds, abs=0.03)
    plant.powered = True
    plant.step(command * ONES, 0.01)
    assert (plant.joint_efforts[1::3] > 0.1).all()


def test_a_servo_does_not_wind_up_without_power():
    plant = Plant(ROBILE, mode="velocity")
    plant.powered = False
    plant.step(10 * ONES, 0.5)
    plant.powered = True
    plant.step(0 * ONES, 0.3)
    assert abs(plant.pose[0]) < 1e-3


def test_a_padded_wall_is_a_spring_where_a_hard_one_stands_firm():
    def give(torque: float, padded: bool) -> float:
        plant = Plant(ROBILE)
        plant.place_wall(1.0, padded=not padded)  # the last call counts
        plant.place_wall(0.0, padded=padded)
        plant.step(torque * ONES, 2.0)
        return float(plant.pose[0])

    assert give(2.9, padded=False) < 3e-4
    assert give(2.9, padded=True) == pytest.approx(0.007, abs=0.001)
    assert give(1.45, padded=True) == pytest.approx(0.0035, abs=0.0005)


@pytest.mark.parametrize("speed", [0.1, 0.3])
def test_a_padded_wall_takes_an_impact_like_a_critically_damped_spring(speed):
    plant = Plant(ROBILE, mode="velocity")
    plant.step(speed / RADIUS * ONES, 1.0)
    plant.powered = False
    plant.place_wall(0.0, padded=True)
    start = plant.pose[0]
    plant.step(0 * ONES, 0.3)  # x = v t exp(−t / T) peaks at T
    assert plant.pose[0] - start == pytest.approx(speed * 0.3 / math.e, rel=0.1)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: Plant(ROBILE, world="moon"), "world is 'moon'.*flat, slope"),
        (lambda: Plant(ROBILE, world=["flat"]), "must be a World"),
        (lambda: Plant(ROBILE, seed=-1), "seed is -1"),
        (lambda: Plant(ROBILE, seed=0.5), "whole number"),
        (lambda: World(slope=5), "World.slope is 5.*in rad"),
        (lambda: World(slope=math.nan), "World.slope is nan.*finite"),
        (lambda: World(delay=-0.01), "World.delay is -0.01.*at least 0"),
        (lambda: World(delay="0.1"), "World.delay is '0.1'"),
        (lambda: World(delay=True), "World.delay is True"),
        (lambda: World(radius_error=1), "World.radius_error is 1.*below 1"),
        (lambda: World(sills=Sill(0.01, 1.0)), "World.sills.*tuple of Sill"),
        (lambda: World(sills=(0.01,)), "World.sills.*tuple of Sill"),
        (lambda: World(load=40), "World.load is 40.*Load"),
        (lambda: World(encoders=None), "World.encoders is None"),
        (lambda: World(gyro=True), "World.gyro is True.*Gyro"),
        (lambda: Sill(0.0, 1.0), "Sill.height is 0.0.*above 0"),
        (lambda: Sill(0.01, 1.0, width=0), "Sill.width is 0"),
        (lambda: Load(-1.0), "Load.mass is -1.0"),
        (lambda: Encoders(wheel_bits=16.5), "Encoders.wheel_bits is 16.5.*whole number"),
        (lambda: Encoders(pivot_bits=4096), "Encoders.pivot_bits is 4096.*bits"),
        (lambda: Gyro(noise=-1.0), "Gyro.noise is -1.0"),
        (lambda: Tyres(0.0), "Tyres.time_constant is 0.0.*from 0.001"),
        (lambda: Suspension(stiffness=0), "Suspension.stiffness is 0.*above 0"),
        (lambda: World(tyres=0.004), "World.tyres is 0.004.*Tyres"),
        (lambda: Plant(ROBILE, world="hard", engine="gazebo"), "need the engine mujoco"),
    ],
)
def test_bad_values_are_refused_by_name(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse()
