#!/usr/bin/env python3
"""Draw a model to a PNG with f3d, the peer for the whole command.

Usage: f3dref.py MODEL OUTPUT WIDTH HEIGHT [ENVIRONMENT]

It prints the milliseconds from file to PNG, without the start of Python and the import of f3d.
"""

import os
import sys
import time

import f3d

if __name__ == "__main__":
    if len(sys.argv) not in (5, 6):
        sys.exit(__doc__)
    model, output, width, height, *environment = sys.argv[1:]
    os.environ.setdefault("EGL_PLATFORM", "surfaceless")
    f3d.Engine.autoload_plugins()
    start = time.perf_counter()
    engine = f3d.Engine.create_egl()
    engine.window.size = int(width), int(height)
    if environment:
        engine.options["render.hdri.file"] = environment[0]
        engine.options["render.hdri.ambient"] = True
        engine.options["render.effect.tone_mapping"] = True
    engine.scene.add(model)
    camera = engine.window.camera
    camera.azimuth(35)
    camera.elevation(22)
    camera.reset_to_bounds(0.9)
    engine.window.render_to_image().save(output)
    print(1e3 * (time.perf_counter() - start))
