"""Every reader against files that lie or never end, and every writer against a full disk and a signal."""

import gzip
import resource
import signal
import subprocess

import pytest
from conftest import CLI, ROOT, WATER, run

DATA = ROOT / "examples" / "data"
MTX = "%%MatrixMarket matrix coordinate real general\n"
DUMP = (
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{}\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n0 9\nITEM: ATOMS type x y z\n"
)
V3000 = "\n\n\n  0  0  0  0  0  0  0  0  0  0999 V3000\nM  V30 BEGIN CTAB\nM  V30 COUNTS {} 0\nM  V30 BEGIN ATOM\n"
V2000 = "\n\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n    0.0000    0.0000    0.0000 He  0  0\n"
FRAGMENTS = "fragments {} --types H"

# A reader's command, and the start of a file that claims a number of rows.
READERS = {
    "mtx": ("density {} --occupied 1", MTX + "{0} {0} {0}\n1 1 1\n"),
    "array": ("density {} --occupied 1", MTX.replace("coordinate", "array") + "{0} {0}\n1\n"),
    "metis": ("partition {} --parts 2", "{0} {0}\n2\n1\n"),
    "partition": (f"partition {DATA}/path.mtx --parts 2 --initial {{}}", "{}\n"),
    "loads": ("assign {} --ranks 2", "task,load\n{}\n"),
    "xyz": (FRAGMENTS, "{}\n\nH 0 0 0\n"),
    "dump": (FRAGMENTS, DUMP + "1 0 0 0\n"),
    "data": (FRAGMENTS, "title\n{} atoms\n1 atom types\nAtoms\n1 1 0 0 0\n"),
    "reaxff": (FRAGMENTS, "# Timestep 0\n# Number of particles {}\n1 1 0 0 0 0 0\n"),
    "pdb": (FRAGMENTS, "CRYST1   20.000   20.000   20.000  90.00  90.00  90.00 P 1\nMODEL {}\n"),
    "sdf": ("bonds {}", V3000 + "M  V30 1 H 0 0 0 0\n"),
}

# Text with no data in it, in each place where a reader passes over some.
FILLERS = [
    ("mtx", MTX + "1 1 1\n1 1 1\n", "\n"),
    ("mtx", MTX + "1 1 999999999\n", "1 1 1\n" + "%\n" * 100_000),
    ("mtx", "", "a title\n"),
    ("metis", "2 1\n", "%\n"),
    ("loads", "", "a title\n"),
    ("loads", "", "load\n"),
    ("dump", "ITEM: TIMESTEP\n0\n", "ITEM: TIME\n0\n"),
    ("data", "title\n1 atoms\n", "1 angles\n"),
    ("data", "title\n1 atoms\nVelocities\n", "1 0 0 0\n"),
    ("pdb", READERS["pdb"][1], "END\n"),
    ("sdf", V2000, "M  ISO  1   1   3\n"),
    ("sdf", V2000 + "M  END\n", "> <note>\n"),
    ("sdf", V2000 + "M  END\n$$$$\n", "$$$$\n"),
    ("sdf", V3000.format(1), "M  V30 -\n"),
    ("sdf", "1\n\nQq 0 0 0\n", "Qq 0 0 0\n"),
    ("sdf", "", "1\n\nQq 0 0 0\n"),
]


def refused(reader, path, start, unit="", size=1 << 30):
    """Write a start and then a unit to the size, compressed; expect the reader to refuse it within 2 GB."""
    piece = unit.encode() * max(1, (1 << 22) // max(len(unit), 1))
    pieces = gzip.compress(piece) * (size // len(piece)) if unit else b""
    path.write_bytes(gzip.compress(start.encode()) + pieces + gzip.compress(b"\n" * (size < 1 << 30)))
    done = run(
        CLI,
        *READERS[reader][0].format(path).split(),
        status=2,
        timeout=120,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
    )
    assert "goroutine" not in done.stderr
    assert done.stderr.startswith(f"qmdgraph: {path}") or reader == "partition"
    return done.stderr


@pytest.mark.parametrize("reader", READERS)
def test_a_lying_header_and_an_endless_line(tmp_path, reader):
    start = READERS[reader][1]
    refused(reader, tmp_path / "lie", start.format(2_000_000_000))
    assert "64 MB" in refused(reader, tmp_path / "line", start.format(9 if reader != "loads" else "a,9"), "1 ")


@pytest.mark.full
@pytest.mark.parametrize("unit", ["1 ", "1,", "1", "é", '"', "a=b "])
@pytest.mark.parametrize("reader", READERS)
def test_a_line_just_under_the_limit(tmp_path, reader, unit):
    for start in ("", READERS[reader][1].format(9), READERS[reader][1].format(9).split("\n")[0] + "\n"):
        refused(reader, tmp_path / "line", start, unit, 60 << 20)


@pytest.mark.parametrize(("reader", "start", "unit"), FILLERS, ids=range(len(FILLERS)))
def test_a_gzip_bomb_is_refused_early(tmp_path, reader, start, unit):
    message = refused(reader, tmp_path / "bomb", start, unit)
    assert "no data" in message or "all fail" in message


@pytest.mark.full
@pytest.mark.parametrize("reader", ["mtx", "array", "partition", "xyz", "dump", "data", "reaxff", "sdf"])
def test_a_bomb_of_good_rows_meets_the_memory_limit(tmp_path, reader):
    start = READERS[reader][1].format(2_000_000_000)
    assert "of memory" in refused(reader, tmp_path / "bomb", start, start.splitlines()[-1] + "\n")


WRITERS = [
    f"density {WATER} --occupied 135 -o old",
    f"density {WATER} --occupied 135 --table iterations=old",
    f"density {WATER} --occupied 135 --plot old.png",
    f"partition {DATA}/path.mtx --parts 2 -o old",
    f"match {DATA}/path.mtx --b 1 -o old.gz",
    f"assign {DATA}/loads.csv --ranks 2 -o old",
    f"fragments {DATA}/proton.xyz -o old",
    f"bonds {DATA}/proton.xyz --charge 1 -o old",
    "spin --model sz --sites 8 -o old.graph",
    "spin --model sz --sites 8 --parts 2 --partition-out old",
]


@pytest.mark.parametrize("command", WRITERS)
def test_a_full_disk_keeps_the_old_file(tmp_path, command):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4, 4))

    (tmp_path / command.replace("=", " ").split()[-1]).write_text("old")
    assert "cannot be written" in run(CLI, *command.split(), status=1, preexec_fn=small_disk, cwd=tmp_path).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_during_a_wait_for_input_keeps_the_old_file(tmp_path, stop):
    (tmp_path / "old").write_text("old")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([CLI, "fragments", "-", "-o", "old"], cwd=tmp_path, **pipes) as process:
        process.stdin.write((b"1\n" + b"title " * 1000 + b"\nH 0 0 0\n") * 40)
        process.stdin.flush()
        assert process.stdout.readline().startswith(b"frame 0")
        process.send_signal(stop)
        assert process.wait(timeout=60) == 1
        assert b"cancelled" in process.stderr.read()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
