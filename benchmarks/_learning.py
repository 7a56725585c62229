"""Trials of the geometry that is learnt while driving."""

import math
from dataclasses import replace

import numpy as np

from hddc_solver.sim import WORLDS, Load, Sill, World, drive_course

HARD_TYRES = 0.004  # s, MuJoCo's solref
OFF_CENTRE = Load(40.0, 0.15, 0.05, 0.6)  # On hard tyres it takes wheels off the ground.


def _start(setup, world, hard, **options):
    loop = setup.start(replace(world, load=OFF_CENTRE) if hard else world, **options)
    if hard:
        model = loop.plant._engine.model
        model.geom_solref[:, 0], model.geom_margin[:] = HARD_TYRES, 0.0
        model.geom_solimp[:, :2] = 0.9, 0.95
    return loop


def offset_error(loop):
    """The largest error of a learnt pivot offset, in degrees."""
    pairs = zip(loop.law.learned_platform().drives, loop.plant._true_platform.drives, strict=True)
    return math.degrees(max(abs(ours.pivot_offset - true.pivot_offset) for ours, true in pairs))


def worn(setup, hard=False):
    """After two courses: the offsets' error in °; on a third, drift in % and heading in °."""
    loop = _start(setup, WORLDS["worn"], hard)
    for _ in range(2):
        drive_course(loop.plant, loop.law, rate=setup.rate)
    error = offset_error(loop)
    log = drive_course(loop.plant, loop.law, rate=setup.rate)
    turns = [poses[-1, 2] - poses[0, 2] for poses in (log.estimated_poses, log.true_poses)]
    heading = abs(math.remainder(turns[0] - turns[1], math.tau))
    return error, 100 * log.odometry_drift, math.degrees(heading)


def _largest_move(loop, legs):
    """With a right file, how far an offset ever moves, in degrees."""
    errors = []
    for seconds, twist in legs:
        for _ in range(round(10 * seconds)):
            loop.run(0.1, twist)
            errors.append(offset_error(loop))
    return max(errors)


def misled(setup, hard=False):
    """That move over sills, in slip, and parked on a slope."""
    sills = World(sills=(Sill(0.008, 0.45, 0.26), Sill(0.005, 1.1, -0.7)))
    slope = World(slope=math.radians(4), uphill=np.random.default_rng(setup.seed).uniform(-3, 3))
    legs = (4.0, (0.4, 0.0, 0.0)), (2.0, (-0.4, 0.2, 0.5))
    return (
        _largest_move(_start(setup, sills, hard), legs),
        _largest_move(_start(setup, slope, hard, floor_friction=0.12), legs),
        _largest_move(_start(setup, slope, hard), [(3.0, None)]),
    )
