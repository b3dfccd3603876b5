"""A software rasterizer: a mesh in, a picture out, the same pixels on every CPU.

    import rastrum

    frame = rastrum.render("chair.glb", size=(640, 480), view="iso")
    frame.image, frame.depth, frame.mask    # numpy arrays
    frame.save("chair.png")

Keywords are the flags of `rastrum render --help`, with `_` for `-`.
"""

# The `rastrum` command imports this package too, and numpy would take longer than its picture. So the
# modules that need numpy or Dask are imported where they are used.

from . import _native
from ._batch import batch
from ._diff import Diff, diff
from ._flags import parse_batch_flags
from ._frame import Frame
from ._mesh import Mesh, load
from ._messages import Error, Warning
from ._opencv import from_opencv
from ._render import frames, render
from ._scene import Scene
from ._share import BatchResult

__version__: str = _native.VERSION
__all__ = [
    "BatchResult",
    "Diff",
    "Error",
    "Frame",
    "Mesh",
    "Scene",
    "Warning",
    "batch",
    "diff",
    "frames",
    "from_opencv",
    "load",
    "parse_batch_flags",
    "render",
]

# Tracebacks and pickles then have the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
