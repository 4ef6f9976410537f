"""Independent solvers. They share no code with core: they bisect on worldlines written from first principles."""

import mpmath
import numpy as np


def exact_emission(point, beta, observer, time, offset=(0, 0, 0), sync_time=0.0):
    """(position, emission time, Doppler factor) to 50 digits, by bisection on the rest frame's time."""
    with mpmath.workdps(60):
        p, b, o, a = (mpmath.matrix([float(c) for c in v]) for v in (point, beta, observer, offset))
        g = 1 / mpmath.sqrt(1 - mpmath.fdot(b, b))
        along = mpmath.fdot(b, p)

        def event(tau):
            return g * (tau + along) + sync_time, p + b * (g * tau + g * g / (g + 1) * along) + a

        low, high = mpmath.mpf(-1e12), mpmath.mpf(1e12)
        for _ in range(170):
            middle = (low + high) / 2
            t, x = event(middle)
            low, high = (middle, high) if t + mpmath.norm(x - o) < time else (low, middle)
        # The Doppler factor is the emitter's proper time per unit of arrival time.
        step = mpmath.mpf(10) ** -20
        later_t, later_x = event(middle + step)
        doppler = step / (later_t + mpmath.norm(later_x - o) - t - mpmath.norm(x - o))
        return np.array([float(c) for c in x]), float(t), float(doppler)


def boost(events, beta):
    """Events (N, 4) from a frame that moves with beta, by splitting them along and across it."""
    events, beta = np.atleast_2d(events).astype(float), np.array(beta, float)
    speed = np.linalg.norm(beta)
    if speed == 0:
        return events
    axis, g = beta / speed, 1 / np.sqrt(1 - speed**2)
    t, along = events[:, 0], events[:, 1:] @ axis
    space = events[:, 1:] + np.outer(g * (along + speed * t) - along, axis)
    return np.column_stack([g * (t + speed * along), space])


def steady(points, beta, offset=(0, 0, 0), sync_time=0.0, spin=(0, 0, 0)):
    """The worldlines of rest points (N, 3): a function from rest-frame times (N,) to scene events."""
    points, rate = np.atleast_2d(points).astype(float), np.linalg.norm(spin)

    def events(tau):
        turned = points
        if rate:
            axis, angle = np.array(spin) / rate, rate * tau[:, None]
            along = np.outer(points @ axis, axis)
            turned = along + np.cos(angle) * (points - along) + np.sin(angle) * np.cross(axis, points)
        return boost(np.column_stack([tau, turned]), beta) + np.array([sync_time, *offset])

    events.count = len(points)
    return events


def solve(worldlines, observer, time, velocity=(0, 0, 0), measured=False, reach=1e7):
    """(positions, emission times, Doppler factors, parameters) as an observer with `velocity` finds them."""
    here = np.array([time, *observer], float)

    def relative(parameter):
        return boost(worldlines(parameter) - here, -np.array(velocity, float))

    def arrival(event):
        return event[:, 0] + np.linalg.norm(event[:, 1:], axis=1)

    low, high = np.full(worldlines.count, -reach), np.full(worldlines.count, reach)
    for _ in range(int(np.log2(reach)) + 45):
        middle = (low + high) / 2
        event = relative(middle)
        early = (event[:, 0] if measured else arrival(event)) < 0
        low, high = np.where(early, middle, low), np.where(early, high, middle)
    before, after = relative(middle - 1e-4), relative(middle + 1e-4)
    step = after - before
    tick = np.sqrt(step[:, 0] ** 2 - (step[:, 1:] ** 2).sum(axis=1))
    return (event[:, 1:] + here[1:], worldlines(middle)[:, 0], tick / (arrival(after) - arrival(before)), middle)


def seen(points, beta, observer, time, offset=(0, 0, 0), sync_time=0.0, spin=(0, 0, 0), **options):
    return solve(steady(points, beta, offset, sync_time, spin), observer, time, **options)[0]


def distance_to_polyline(points, line):
    """The distance from each point to a polyline, in any dimension."""
    start, chord = line[:-1], np.diff(line, axis=0)
    apart = points[:, None] - start
    share = np.clip((apart * chord).sum(-1) / np.maximum((chord**2).sum(-1), 1e-300), 0, 1)
    return np.linalg.norm(apart - share[..., None] * chord, axis=-1).min(axis=1)
