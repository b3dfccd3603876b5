import multiprocessing
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
import rastrum


def pixels(mesh, azimuth, threads=None):
    frame = rastrum.render(mesh, size=64, azimuth=azimuth, edges=True, threads=threads)
    return frame.image.tobytes() + frame.depth.tobytes()


@pytest.fixture
def draw():
    return partial(pixels, rastrum.load("assets/house.obj"))


@pytest.mark.parametrize("threads", [None, 1, 3])
def test_threads_draw_at_once(draw, threads):
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(partial(draw, threads=threads), range(64)))
    assert together == list(map(draw, range(64)))


def test_the_gil_is_released():
    """Python switches threads only where one gives way, so the other runs only if the call does."""
    mesh, interval = rastrum.load("assets/chess.obj"), sys.getswitchinterval()
    data = b"v 0 0 0\np 1\n" * 200_000
    rastrum.render(mesh, size=8)
    sys.setswitchinterval(1000)
    try:
        for call in partial(rastrum.load, data), partial(rastrum.render, mesh):
            ran, go = [], threading.Event()
            other = threading.Thread(target=lambda ran=ran, go=go: ran.append(go.wait()))
            other.start()
            go.set()
            assert any(call() and ran for _ in range(100))
            other.join()
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_children_draw_while_their_parent_does(draw, method):
    expected, done = list(map(draw, range(8))), threading.Event()

    def keep_drawing():
        while not done.is_set():
            draw(0)

    with ThreadPoolExecutor(1) as busy:
        parent = busy.submit(keep_drawing)
        try:
            with multiprocessing.get_context(method).Pool(2, maxtasksperchild=2) as children:
                assert children.map_async(draw, range(8), chunksize=1).get(timeout=120) == expected
        finally:
            done.set()
        parent.result()
