"""OpenCV's cameras."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._messages import Error, warn

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def from_opencv(K: ArrayLike, R: ArrayLike, t: ArrayLike) -> dict[str, Any]:
    """The keywords of the camera that sees the world point X at the pixel K (R X + t).

    K: The 3x3 camera matrix, in which the first pixel's centre is (0, 0). There is no distortion.
    R: The 3x3 rotation from the world to the camera, or its Rodrigues vector.
    t: The translation after it.
    """
    import numpy as np

    from ._arrays import shaped

    vectors = (3,), (3, 1), (1, 3)
    (fx, skew, cx), (below, fy, cy), last_row = shaped("K", K, (3, 3)).tolist()
    if below or last_row != [0, 0, 1] or min(fx, fy) <= 0:
        raise Error("K: it must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], with fx and fy above 0")
    if skew:
        warn(["K has a skew, which is left out, as cv2.projectPoints leaves it"])

    rotation = shaped("R", R, (3, 3), *vectors)
    if rotation.size == 3:
        # Rodrigues' formula, with sinc so that it holds at no turn too.
        turns, cross = np.linalg.norm(rotation) / np.pi, np.cross(np.eye(3), rotation.ravel())
        rotation = np.eye(3) + np.sinc(turns) * cross + np.sinc(turns / 2) ** 2 / 2 * cross @ cross
    if np.abs(rotation @ rotation.T - np.eye(3)).max() > 1e-3 or np.linalg.det(rotation) < 0:
        raise Error("R: it is no rotation")

    pose = np.eye(4)
    pose[:3, :3] = np.linalg.inv(rotation)
    pose[:3, 3] = -pose[:3, :3] @ shaped("t", t, *vectors).ravel()
    return {"intrinsics": (fx, fy, cx + 0.5, cy + 0.5), "pose": pose.tolist()}
