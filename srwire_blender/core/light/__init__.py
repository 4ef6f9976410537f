"""Light between inertial frames: where and when it left a lamp, and what stood in its way.

Events count from the observation event, so that frames differ by a Lorentz matrix alone.
"""
