"""Calibration against the known geometry of a base that is pushed in MuJoCo."""

from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("mujoco")
pytest.importorskip("rosbags")

from pushing import EPOCH, errors, header, joint_states, odometry, push, record

from hddc_solver import InputError, load_platform
from hddc_solver.calibration import calibrate


@pytest.fixture
def run():
    return push("robile2", 20, rate=50)


@pytest.fixture
def bag(tmp_path):
    return tmp_path / "bag"


def with_drive(platform, index, **change):
    drives = list(load_platform(platform).drives)
    drives[index] = replace(drives[index], **change)
    return replace(load_platform(platform), drives=drives)


def changed(stream, **changes):
    """The stream with fields of each message replaced by functions of the message."""
    for time, topic, sent in stream:
        yield time, topic, replace(sent, **{key: new(sent) for key, new in changes.items()})


def picked(sent, order):
    lists = {"position": sent.position[order], "velocity": sent.velocity[order]}
    return replace(sent, name=[sent.name[i] for i in order], **lists)


@pytest.mark.slow
def test_a_minute_of_pushing_gives_offsets_and_diameters_with_honest_uncertainties(bag):
    run = push("robile4", 60, rate=50)
    result = calibrate("robile4", record(bag, joint_states(run), odometry(run)), odometry="odom")
    offsets, diameters, tracks = errors(result.platform, run.platform)
    assert (offsets < 0.2, diameters < 0.3, tracks < 0.6) == (True, True, True)
    assert result.residuals_after.mean() < 0.01 * result.residuals_before.mean()
    true = [(d.pivot_offset, *d.wheel_diameter, d.track_width) for d in run.platform.drives]
    scores = [
        abs(v.after - t) / v.uncertainty for v, t in zip(result.values, np.ravel(true), strict=True)
    ]
    assert 0.3 < max(scores) < 4


def test_the_starting_offsets_and_the_storage_do_not_matter(run, tmp_path):
    first = calibrate("robile2", record(tmp_path / "a", joint_states(run)))
    opposite = with_drive("robile2", 0, pivot_offset=run.platform.drives[0].pivot_offset + np.pi)
    sqlite = record(tmp_path / "b", joint_states(run), storage="SQLITE3")
    assert calibrate(opposite, next(sqlite.glob("*.db3"))).platform == first.platform
    assert errors(first.platform, run.platform)[0] < 0.2
    assert not first.missing


def jumbled(run):
    """Shuffled, split over two topics in a namespace, with an arm and a broken message."""
    rng = np.random.default_rng(0)
    for count, (time, _, sent) in enumerate(joint_states(run)):
        yield time, "/base/joint_states", picked(sent, rng.permutation([0, 1, 5]))
        yield time, "/base/joint_states", picked(sent, [3])
        yield (
            time,
            "/base/more",
            replace(picked(sent, [4, 0, 2]), name=[sent.name[4], "elbow", sent.name[2]]),
        )
        if count == 9:
            yield time, "/base/more", replace(sent, name=sent.name[:2])


def without_velocities_or_stamps(run):
    return changed(joint_states(run), velocity=lambda _: np.array([]), header=lambda _: header(0))


def without_wheel_positions(run):
    mask = np.tile([1, np.nan, 0], 2)
    return changed(joint_states(run), position=lambda sent: sent.position * mask)


def interrupted(run):
    """NaN velocities, a pause, a clock restart, lost samples, and wheels that skid or jump."""
    run = run.part((run.times < 6) | (run.times > 8))
    for count, (time, topic, sent) in enumerate(joint_states(run)):
        position = np.full(6, np.nan) if count % 97 == 0 else sent.position + 1e4 * np.pi
        position[1] += 20 * np.clip(time - 10, 0, 0.6)
        position[5] += 2 * (time > 15)
        stamp = header(run.times[count] + (EPOCH if time < 12 else -11))
        yield (
            time,
            topic,
            replace(sent, header=stamp, position=position, velocity=np.full(6, np.nan)),
        )


@pytest.mark.parametrize(
    "stream", [jumbled, without_velocities_or_stamps, without_wheel_positions, interrupted]
)
def test_the_habits_of_real_recordings_do_no_harm(run, bag, stream):
    result = calibrate("robile2", record(bag, stream(run)))
    assert errors(result.platform, run.platform)[0] < 0.2
    assert any("1 joint states were skipped" in note for note in result.notes) == (
        stream is jumbled
    )


def test_a_mirrored_wheel_needs_its_sign_and_the_error_says_so(run, bag):
    signs = np.array([1, 1, 1, 1, 1, -1])
    record(
        bag,
        joint_states(
            replace(run, positions=run.positions * signs, velocities=run.velocities * signs)
        ),
    )
    with pytest.raises(InputError, match=r"Set right_sign: -1 for \w+right\.$"):
        calibrate("robile2", bag)
    assert (
        errors(calibrate(with_drive("robile2", 1, right_sign=-1), bag).platform, run.platform)[0]
        < 0.2
    )


def test_an_outside_sensor_fixes_the_scale_wherever_it_sits_and_whatever_its_clock(run, bag):
    sensor = odometry(run.part(run.times > 3), delay=0.3, yaw=2.5, place=0.3 - 0.2j, clock=50)
    drives = [
        replace(d, y=1.01 * d.y, wheel_diameter=0.115) for d in load_platform("robile2").drives
    ]
    mismeasured = replace(run.platform, drives=drives)
    result = calibrate(
        mismeasured, record(bag, joint_states(run), sensor), odometry="/tracker/odom"
    )
    offsets, diameters, _ = errors(result.platform, run.platform)
    assert offsets < 0.2
    assert diameters < 0.3


def test_one_drive_needs_an_outside_velocity(bag):
    run = push("robile1", 15, rate=50)
    alone = calibrate("robile1", record(bag, joint_states(run), odometry(run)))
    assert alone.platform == load_platform("robile1")
    assert "--odometry" in alone.missing[0]
    assert errors(calibrate("robile1", bag, odometry="odom").platform, run.platform)[0] < 0.2


def test_what_a_straight_push_does_not_reveal_is_kept(bag):
    run = push("robile2", 10, rate=50, reach=(0.6, 0, 0))
    rolling = run.part(run.times > 5.5)
    given = with_drive("robile2", 0, pivot_offset=1.0)
    result = calibrate(given, record(bag, joint_states(rolling)))
    assert result.platform == given
    assert all(value.uncertainty is None for value in result.values)
    assert "Turning is missing" in result.missing[0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [([0, 1, 2, 0, 4, 5], "does not fit|against their signs"), ([0, 2, 1, 3, 4, 5], "swapped")],
)
def test_joints_under_the_wrong_names_are_refused(run, bag, columns, message):
    wrong = replace(run, positions=run.positions[:, columns], velocities=run.velocities[:, columns])
    with pytest.raises(InputError, match=message):
        calibrate("robile2", record(bag, joint_states(wrong)))


def test_drives_in_the_wrong_places_are_refused(run, bag):
    with pytest.raises(InputError, match="does not fit robile2"):
        calibrate(with_drive("robile2", 0, y=0.4), record(bag, joint_states(run)))


def test_an_odometry_of_another_motion_is_refused(run, bag):
    record(bag, joint_states(run), odometry(replace(run, twists=run.twists[::-1])))
    with pytest.raises(InputError, match="does not follow the wheels"):
        calibrate("robile2", bag, odometry="odom")


def test_a_bag_without_what_is_needed_says_what_it_has(run, tmp_path):
    short = run.part(run.times < 1)
    twice = record(
        tmp_path / "twice",
        joint_states(short, "/a/joint_states"),
        joint_states(short, "/b/joint_states"),
    )
    blind = record(
        tmp_path / "blind", changed(joint_states(short), position=lambda _: np.array([]))
    )
    for platform, bag, options, message in [
        ("robile2", twice, {}, "/a/joint_states, /b/joint_states. Choose one"),
        ("robile2", twice, {"topic": "joint_states"}, "could be any of"),
        ("robile2", twice, {"topic": "a/joint_states"}, "moves for only"),
        (
            "robile2",
            twice,
            {"odometry": "odom"},
            "no nav_msgs/msg/Odometry messages on odom. It has: /a",
        ),
        ("robile4", twice, {}, "lacks the joints rear_left"),
        ("robile2", blind, {}, "no positions of"),
    ]:
        with pytest.raises(InputError, match=message):
            calibrate(platform, bag, **options)
