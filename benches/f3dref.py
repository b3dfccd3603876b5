#!/usr/bin/env python3
"""Draw a model to a PNG with f3d, the peer for the whole command.

Usage: f3dref.py MODEL OUTPUT WIDTH HEIGHT

The f3d wheel has no program of its own, so the time includes starting Python.
"""

import os
import sys

import f3d

if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    model, output, width, height = sys.argv[1:]
    os.environ.setdefault("EGL_PLATFORM", "surfaceless")
    f3d.Engine.autoload_plugins()
    engine = f3d.Engine.create_egl()
    engine.window.size = int(width), int(height)
    engine.scene.add(model)
    engine.window.render_to_image().save(output)
