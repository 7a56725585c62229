"""URDFs and parameter files laid out as other people do, against places worked out on paper."""

import math

import pytest

PLACES = [(0.3, 0.2), (-0.3, -0.2)]


def joint(name, parent, xyz="0 0 0", axis=None, turn="", radius=0.05):
    """A link and its joint, which is continuous if it has an axis."""
    shape = f'<collision><geometry><sphere radius="{radius}"/></geometry></collision>'
    return (
        f'<link name="{name}">{shape}</link>'
        f'<joint name="{name}_joint" type="{"continuous" if axis else "fixed"}">'
        f'<parent link="{parent}"/><child link="{name}"/><origin xyz="{xyz}" {turn}/>'
        f'<axis xyz="{axis or "1 0 0"}"/></joint>\n'
    )


def axle(name, parent, x=-0.01, z=0.0):
    return "".join(
        joint(f"{name}_{side}", parent, f"{x} {y} {z}", "0 1 0")
        for side, y in (("l", 0.04), ("r", -0.04))
    )


def castors(parent="chassis", places=PLACES, turn=""):
    return "".join(
        joint(f"d{i}_base_link", parent, f"{x} {y} 0", turn=turn)
        + joint(f"d{i}_pivot", f"d{i}_base_link", axis="0 0 1")
        + axle(f"d{i}", f"d{i}_pivot")
        for i, (x, y) in enumerate(places)
    )


def motors(*axles):
    names = (f"{name}_{side}_joint" for name in axles for side in "lr")
    return "".join(f'<transmission><joint name="{name}"/></transmission>' for name in names)


def robot(*parts):
    return f'<robot name="r"><link name="chassis"/>\n{"".join(parts)}</robot>'


def places(platform):
    return [(drive.x, drive.y) for drive in platform.drives]


def test_unpowered_castors_beside_a_driven_axle_are_refused(refusal):
    assert "are not driven" in refusal(robot(castors(), axle("main", "chassis"), motors("main")))


@pytest.mark.parametrize("other", [axle("a", "chassis"), axle("a", "chassis", z=0.5) + motors("a")])
def test_a_bare_axle_or_a_driven_conveyor_gets_a_note(load, other):
    platform = load(robot(castors(), other))
    assert places(platform) == PLACES
    assert "not driven" in " ".join(platform.notes)


@pytest.mark.parametrize("count", [1, 2])
def test_a_drives_own_base_link_is_not_the_robots(load, count):
    assert places(load(robot(castors(places=PLACES[:count])))) == PLACES[:count]


@pytest.mark.parametrize("name", ["base_link", "base_footprint", "one/base_link"])
def test_a_base_link_below_the_carrier_gives_the_frame(load, name):
    base = joint(name, "chassis", "0.1 0 0", turn=f'rpy="0 0 {math.pi / 2}"')
    platform = load(robot(castors(), base))
    assert places(platform) == [(0.2, -0.2), (-0.2, 0.4)]
    assert platform.drives[0].pivot_offset == pytest.approx(math.pi / 2)


def test_an_arms_base_link_is_named_and_passed_over(load):
    platform = load(robot(castors(), joint("arm_base_link", "chassis", "0.1 0 0")))
    assert places(platform) == PLACES
    assert "'arm_base_link' is passed over" in " ".join(platform.notes)


def test_a_pivot_may_carry_passive_wheels_too(load, refusal):
    swivel, rollers = joint("s", "d0_pivot", "0.1 0 0", "0 0 1"), axle("p", "d0_pivot", x=0.1)
    plain = load(robot(castors())).drives
    assert load(robot(castors(), swivel)).drives == plain
    assert load(robot(castors(), rollers, motors("d0", "d1"))).drives == plain
    assert "'d0_pivot_joint' carries 2 pairs" in refusal(robot(castors(), rollers))


def test_a_root_with_y_up_is_refused_for_its_pivots(refusal):
    body = joint("body", "chassis", turn='rpy="-1.5708 0 0"')
    assert "the pivots are not vertical" in refusal(robot(body, castors("body")))


@pytest.mark.parametrize("scale", [1, -3])
def test_a_quaternion_turns_as_its_angles_do(load, scale):
    quaternion = f'quat_xyzw="0 0 {scale * math.sin(0.35)} {scale * math.cos(0.35)}"'
    read, expected = (
        load(robot(joint("body", "chassis", turn=turn), castors("body")))
        for turn in (quaternion, 'rpy="0 0 0.7"')
    )
    assert read.drives == expected.drives


@pytest.mark.parametrize("turn", ['quat_xyzw="0 0 0 0"', 'rpy="0 0 1" quat_xyzw="0 0 0 1"'])
def test_a_quaternion_that_says_nothing_clear_is_refused(refusal, turn):
    assert "quat_xyzw" in refusal(robot(castors(turn=turn)))


SHARED = "/**: {ros__parameters: {num_wheels: 1, wheel0: {x: 0, y: 0, a: 0}}}\n"
OTHERS = (
    "joy: {ros__parameters: {device: /dev/input/js0, vlin_max: 0.5}}\n"
    "lidar: {ros__parameters: {device: eth9}}\n"
    "odometry: {ros__parameters: {wheel_diameter: 0.3}}\n"
)


@pytest.mark.parametrize("node", ["platform_driver", "/one/kelo_platform_driver", "renamed"])
def test_the_drivers_own_heading_adds_to_the_shared_one(load, node):
    own = "{device: eth3, wheel_diameter: 0.11, wheel_distance: 0.07}"
    platform = load(f"{SHARED}{OTHERS}{node}: {{ros__parameters: {own}}}")
    (drive,) = platform.drives
    assert (platform.interface, drive.track_width) == ("eth3", 0.07)
    assert drive.wheel_diameter in (0.11, (0.11, 0.11))


def test_another_nodes_device_and_sizes_are_not_taken(load):
    read, alone = load(SHARED + OTHERS), load(SHARED)
    assert (read.interface, read.drives) == (alone.interface, alone.drives)
