"""Random bases, physics and scripts, and what must hold in every run."""

import math
from collections import deque
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from _trials import FIVE, REST, ROBILE, SIX, THREE

from hddc_solver import Controller, Platform, load_platform
from hddc_solver.sim import Encoders, Load, PivotP, Plant, Suspension, Tyres, World

BASES = (ROBILE, ROBILE, THREE, FIVE, SIX, load_platform("freddy"))
ACCELERATIONS = 0.8, 1.5  # the default limits, in m/s² and rad/s²
TIMEOUT = 0.5  # s for which a twist outlasts its sender
SETTLING, WATCHING = 1.5, 2.0  # s after the last ramp, until the base must rest, and for how long
OVERSPEED, CREEP, CHATTER = 1.15, 0.005, 0.1  # of the limit; m; of a wheel's torque limit, RMS
GOAL_TIME = 7.0  # s for the last goal; the farthest takes less at the lowest speed limit
WORST_RMS = 0.06  # m/s; about what the pivot-P law has on a flat floor


@dataclass(frozen=True)
class Case:
    """``script`` has legs of (seconds, twist), where a twist of None is a silence."""

    platform: Platform = ROBILE
    mode: str = "effort"
    rate: float = 500.0
    world: World = field(default_factory=World)
    script: tuple = ()
    speed_limit: float = 1.0
    floor_friction: float = 0.9
    seed: int = 0
    parameters: dict = field(default_factory=dict)
    goals: tuple = ()
    """Legs of (seconds, pose), in place of the script."""
    guided: bool = False
    """Whether guidance is on throughout, with no hand."""


class Result(NamedTuple):
    rms: float
    """Of the velocity's error, in m/s."""
    overspeed: float
    creep: float
    chatter: float
    broken: tuple
    """The invariants that do not hold."""


def draw(seed):
    """The delay counts from a reading until its command acts, with the loop's own cycle."""
    random = np.random.default_rng([seed, 22])
    platform, rate = BASES[random.integers(len(BASES))], float(random.choice([100, 250, 500, 1000]))
    reach = np.abs([(drive.x, drive.y) for drive in platform.drives]).max(axis=0)
    x, y = 0.5 * reach * random.uniform(-1, 1, 2) * (0.6 if platform is THREE else 1.0)
    world = World(
        slope=math.radians(random.uniform(0, 4)),
        uphill=random.uniform(-np.pi, np.pi),
        load=Load(random.uniform(0, min(0.65 * platform.mass, 50)), x, y, random.uniform(0.2, 0.6)),
        offset_error=math.radians(random.uniform(0, 2)),
        delay=max(random.uniform(0.002, 0.03) - 1 / rate, 0.0),
        encoders=Encoders(speed_noise=random.uniform(0.004, 0.05)),
        tyres=Tyres(0.004 * 5 ** random.uniform() ** 2),
        suspension=Suspension(),
    )
    limit, script = float(random.choice([0.3, 0.6, 1.0])), []
    for _ in range(random.integers(1, 4)):
        heading, speed = random.uniform(-np.pi, np.pi), limit * random.uniform(0.3, 1)
        turn = random.uniform(-1, 1) * random.integers(2)
        twist = np.array([speed * math.cos(heading), speed * math.sin(heading), turn])
        script.append((random.uniform(0.4, 1.5), twist))
        then = random.choice(["go on", "reverse", "stop", "silence"])
        if then != "go on":
            script.append((random.uniform(0.5, 1.5), {"reverse": -twist, "stop": REST}.get(then)))
    script.append((0.0, REST if random.integers(2) else None))
    mode = ("effort", "velocity")[seed % 2]
    return Case(platform, mode, rate, world, tuple(script), limit, random.uniform(0.6, 1.0), seed)


def touchy(case):
    """The same under a force limit, and with guidance on in two of three runs."""
    return replace(case, parameters={"max_force": 100.0}, guided=case.seed % 3 > 0)


def aimed(case):
    """The same with each twist turned into a goal: the pose that it would reach from the last."""
    pose, script = np.zeros(3), []
    for seconds, twist in case.script:
        if twist is not None and np.any(twist):
            pose = pose + 0.6 * seconds * np.asarray(twist)
            script.append((seconds * (1 + case.seed % 3), pose))
    return replace(case, script=(), goals=(*script[:-1], (GOAL_TIME, script[-1][1])))


def commands(case):
    """For each cycle, the twist that is wanted and whether it is sent."""
    if case.goals:
        seconds = sum(each[0] for each in case.goals) + WATCHING
        return [(np.zeros(3), False)] * round(seconds * case.rate)
    dt, twist, rows, sent = 1 / case.rate, np.zeros(3), [], 0
    for number, (seconds, goal) in enumerate(case.script, 1):
        start = len(rows)
        last = number == len(case.script)
        while (len(rows) - start) * dt < seconds or (last and twist.any()):
            waiting = goal is None and (len(rows) - sent) * dt < TIMEOUT
            step = np.zeros(3) if waiting else np.subtract(REST if goal is None else goal, twist)
            times = np.array([math.hypot(*step[:2]), abs(step[2])]) / ACCELERATIONS
            twist = twist + step / np.maximum(times / dt, 1.0)[[0, 0, 1]]
            rows.append((twist, goal is not None))
            sent = sent if goal is None else len(rows)
    return rows + [(twist, goal is not None)] * round((SETTLING + WATCHING) / dt)


def run(case, baseline=False, watch=None):
    """With ``baseline``, the pivot-P law drives instead. ``watch`` sees the law and the plant."""
    mode, dt = "velocity" if baseline else case.mode, 1 / case.rate
    angles = np.random.default_rng(case.seed).uniform(-np.pi, np.pi, len(case.platform.drives))
    options = {"world": case.world, "seed": case.seed, "floor_friction": case.floor_friction}
    plant = Plant(case.platform, mode=mode, pivot_angles=angles, **options)
    law = PivotP(case.platform)
    if not baseline:
        limit = {"max_linear_velocity": case.speed_limit, **case.parameters}
        law = Controller(case.platform, mode=mode, **limit)
    rows, pending = commands(case), deque([np.zeros_like(plant.wheel_speeds)])
    twists, sent, poses, blamed = [], [], [], False
    measured = (case.guided or "max_force" in case.parameters) and (
        mode != "effort" or case.seed % 4
    )
    starts = np.cumsum([0, *(each[0] for each in case.goals)])
    goals = deque(zip(starts, (each[1] for each in case.goals), strict=False))
    for cycle, (twist, is_sent) in enumerate(rows):
        if is_sent or baseline:
            law.command_twist(plant.time, twist)
        if goals and plant.time >= goals[0][0]:
            law.command_pose(plant.time, goals.popleft()[1])
        if case.guided:
            law.command_guidance(plant.time)
        torques = {"wheel_torques": plant.wheel_torques} if measured else {}
        pending.append(law.step(plant.time, *plant.read_drives(), **torques).wheel_commands)
        plant.step(pending.popleft(), dt)
        twists.append(plant.twist)
        sent.append(pending[-1])
        if watch:
            watch(law, plant)
        if cycle % round(0.05 / dt) == 0 and not baseline:
            status = law.status()
            blamed |= any(status.faults) or status.runaway
            poses.append(plant.pose)
    result = _judge(case, np.array([row[0] for row in rows]), twists, sent, poses, blamed)
    if case.goals and law.status().goal != "reached":
        return result._replace(broken=(*result.broken, f"goal {law.status().goal}"))
    return result


def _judge(case, wanted, twists, sent, poses, blamed):
    twists, sent, drive = np.array(twists), np.array(sent), case.platform.drives[0]
    driving, watched = -round((SETTLING + WATCHING) * case.rate), -round(WATCHING * case.rate)
    errors = (twists - wanted)[:driving, :2]
    most = drive.max_torque if case.mode == "effort" else drive.max_speed
    overspeed = np.hypot(*twists[:, :2].T).max() / case.speed_limit
    resting = np.array(poses[-round(WATCHING / 0.05) :] or [REST])
    creep = np.hypot(*(resting - resting[0])[:, :2].T).max()
    chatter = sent[watched:].std(axis=0).max() / most
    checks = {
        "commands": (np.abs(sent) <= most).all(),
        "blame": not blamed,
        "speed": overspeed <= OVERSPEED,
        "creep": creep < CREEP,
        "chatter": chatter < CHATTER,
    }
    rms = math.sqrt((errors**2).sum(axis=1).mean())
    return Result(rms, overspeed, creep, chatter, tuple(x for x in checks if not checks[x]))
