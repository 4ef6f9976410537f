"""srwire: what a camera sees near the speed of light.

Nothing here imports bpy, so that `srwire_blender.core` works without Blender.
"""


def register() -> None:
    from . import addon

    addon.register()


def unregister() -> None:
    from . import addon

    addon.unregister()
