import os
import subprocess
import sys
from pathlib import Path

import pytest

from knndiv import _jit

pytestmark = pytest.mark.slow

PROGRAM = """
from knndiv._jit import compile_cached

def double(x):
    return 2 * x

compiled = compile_cached(double, "f8(f8)")
print(compiled(21), "compiled" if compiled.stats.cache_misses else "loaded")
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)

    def start(fault="", **variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        command = [sys.executable, "-c", f"{fault}\nimport program"]
        return subprocess.Popen(
            command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
        )

    return start


def output(job):
    return job.communicate()[0].strip()


def test_jobs_that_start_together_compile_once(start):
    jobs = [start() for _ in range(4)]
    assert sorted(map(output, jobs)) == ["42.0 compiled"] + 3 * ["42.0 loaded"]


def test_each_processor_has_its_own_directory(start, tmp_path):
    jobs = [start(), start(NUMBA_CPU_NAME="generic")]
    assert list(map(output, jobs)) == 2 * ["42.0 compiled"]
    assert len({path.parent for path in tmp_path.glob("cache/**/*.nbi")}) == 2


def test_a_change_of_settings_compiles_again(start, tmp_path):
    assert output(start()) == "42.0 compiled"
    assert output(start(NUMBA_OPT="1")) == "42.0 compiled"
    edited = tmp_path / "edited.py"
    edited.write_text(Path(_jit.__file__).read_text().replace('"reassoc", ', ""))
    as_if_edited = f"from knndiv import _jit; _jit.__file__ = {str(edited)!r}"
    assert output(start(as_if_edited)) == "42.0 compiled"


TRAINING = """
import numpy as np
from knndiv._fit.learners.neural.network_kernel import compiled_descend
rng, f4 = np.random.default_rng(0), np.float32
state, x = rng.random((5, 8 * 3 + 9 * 9), f4), rng.random((64, 3), f4)
rows = rng.integers(64, size=(20, 32))
compiled_descend()(state, x, x[:, 0].round(), np.ones(64, f4), rows, np.eye(8, dtype=f4), 0)
print(state.tobytes().hex())
"""


def test_the_process_that_compiles_gets_the_same_digits_as_later_ones(start):
    compiled, loaded = (output(start(TRAINING)).split() for _ in range(2))
    assert (compiled[-1], loaded[-1]) == ("compiled", "loaded")
    assert compiled[0] == loaded[0]


def test_a_cache_that_cannot_be_written_is_done_without(start, tmp_path):
    (tmp_path / "cache").write_text("a file where the directory should be")
    assert output(start()) == "42.0 compiled"


FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
# Root may write anywhere, so permissions cannot stand for a read-only disk.
READ_ONLY = """
import errno, numba, tempfile
def refuse(*_, **__):
    raise OSError(errno.EROFS, "Read-only file system")
tempfile.TemporaryFile = refuse
"""
NO_FLOCK = """
import errno, fcntl, time
def refuse(*_):
    raise OSError(errno.ENOSYS, "Function not implemented")
fcntl.flock, time.sleep = refuse, lambda _: exit("waited for the lock")
"""


@pytest.mark.parametrize("fault", [FULL_DISK, READ_ONLY], ids=["full", "read-only"])
def test_a_disk_that_takes_no_more(start, fault):
    assert output(start(fault, PYTHONDONTWRITEBYTECODE="1")) == "42.0 compiled"


def test_a_stale_lock_without_flock_and_a_damaged_cache(start, tmp_path):
    assert output(start()) == "42.0 compiled"
    (index,) = tmp_path.glob("cache/**/*.nbi")
    (index.parents[1] / "lock").write_text("4321\nanother-node\n")
    assert output(start(NO_FLOCK)) == "42.0 loaded"
    index.write_bytes(b"")
    assert output(start()) == "42.0 compiled"


def test_the_search_with_numba_switched_off():
    program = (
        "import numba; from knndiv.neighbours import nearest;"
        "print(nearest([[0.], [5.], [2.]], [[4.]], 2), numba.config.DISABLE_JIT)"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed == "[[1 2]] 1\n"


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_emptied_file_is_replaced(start, tmp_path, suffix):
    output(start())
    (path,) = tmp_path.glob(f"cache/**/*.{suffix}")
    path.write_bytes(b"")
    assert [output(start()) for _ in range(2)] == ["42.0 compiled", "42.0 loaded"]


def test_without_a_home_no_folder_is_made(start, tmp_path):
    homeless = "import os; os.path.expanduser = str"
    assert output(start(homeless, NUMBA_CACHE_DIR="", XDG_CACHE_HOME="")) == "42.0 compiled"
    assert not (tmp_path / "~").exists()
