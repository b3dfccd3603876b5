import pytest
import rastrum
from PIL import Image
from shapes import facing, square

TESTS = """
import os, pytest, rastrum

def frame(zoom=1):
    cloud = rastrum.Mesh([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]])
    return rastrum.render(cloud, size=32, zoom=zoom, color=os.environ["COLOR"])

def test_plain(golden):
    golden(frame())
    golden(frame(2).image)
    golden(frame(), name="parts/lenient", tolerance=255)

@pytest.mark.parametrize("word", ["a", "b/c"])
def test_each(golden, word):
    golden(frame())

class TestGroup:
    def test_plain(self, golden):
        golden(frame(0.5))
"""


@pytest.mark.parametrize("flags", [[], ["-n", "2"]])
def test_goldens_are_made_compared_and_updated(pytester, monkeypatch, command, flags):
    def run(color, *more):
        monkeypatch.setenv("COLOR", color)
        return pytester.runpytest_subprocess(*flags, *more)

    def files():
        return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.png"))

    pytester.makepyfile(TESTS)
    folder = pytester.path / "golden"
    run("ff0000").stdout.fnmatch_lines(["*test_plain.png: there is no golden image"])
    created = run("ff0000", "--rastrum-update")
    created.assert_outcomes(passed=4)
    created.stdout.fnmatch_lines(["created *test_plain.png"])
    goldens = files()
    assert [name[:14] for name in goldens] == [
        "TestGroup.test",
        "parts/lenient.",
        "test_each[a].p",
        "test_each[b_c]",
        "test_plain-2.p",
        "test_plain.png",
    ]

    changed = run("0000ff")
    changed.assert_outcomes(failed=4)
    said = command("compare golden/test_plain.actual.png golden/test_plain.png --diff diff.png", 1)
    changed.stdout.fnmatch_lines([f"*{said.stdout.strip()}", "*see *test_plain.diff.png"])
    assert Image.open("diff.png").tobytes() == Image.open("golden/test_plain.diff.png").tobytes()
    run("ff0000").assert_outcomes(passed=4)
    assert files() == goldens


def test_two_tests_may_not_share_a_golden(pytester):
    test = "def test_same(golden): golden([[0]])"
    pytester.makepyfile(test_a=test, test_b=test)
    result = pytester.runpytest_subprocess("--rastrum-update", "-k", "test_a")
    result.stdout.fnmatch_lines(["*would share one golden*"])
    assert not (pytester.path / "golden").exists()


def test_depths_are_no_picture(golden):
    with pytest.raises(rastrum.Error, match="compares pictures"):
        golden(facing(square()).depth)
