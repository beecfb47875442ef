"""Kernel caches, memory limits and cores, on machines unlike this one."""

import os
import subprocess
import sys

import joblib
import pytest

from etaskit._support._memory import available_memory
from etaskit._support._parallel import thread_count

HEADER = "from etaskit._numerics.internal import compiled\n"


@pytest.fixture
def kernels(tmp_path):
    """A package with a kernel that inlines a helper from another file, and a way to run it."""
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack/__init__.py").touch()
    (tmp_path / "pack/outer.py").write_text(
        f"{HEADER}from pack.inner import inner\n@compiled()\ndef outer(x):\n    return inner(x)\n"
    )

    def run(factor, **variables):
        (tmp_path / "pack/inner.py").write_text(
            f"{HEADER}@compiled(inline=True)\ndef inner(x):\n    return {factor} * x\n"
        )
        command = [sys.executable, "-B", "-c", "from pack.outer import outer; print(outer(1))"]
        environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | variables
        return int(subprocess.check_output(command, cwd=tmp_path, env=environment))

    return run


def test_a_change_to_an_inlined_helper_is_compiled(kernels, tmp_path):
    assert kernels(2) == 2 and list(tmp_path.rglob("*.nbc"))
    assert kernels(3) == 3


def test_with_nowhere_to_cache_kernels_compile_in_memory(kernels, tmp_path):
    (tmp_path / "pack/__pycache__").touch()
    file = str(tmp_path / "pack/__init__.py")
    assert kernels(2, HOME=file, XDG_CACHE_HOME=file) == 2
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.parametrize(
    ("line", "system", "limit", "use"),
    [
        ("0::/slurm/job/step", "cgroup2", "memory.max", "memory.current"),
        ("5:memory:/slurm/job/step", "cgroup", "memory.limit_in_bytes", "memory.usage_in_bytes"),
    ],
)
def test_a_limit_on_a_parent_cgroup_binds(tmp_path, line, system, limit, use):
    files = {
        "proc/self/cgroup": line,
        "proc/self/mountinfo": f"30 25 0:26 / /sys/fs/cgroup rw - {system} cgroup rw,memory",
        f"sys/fs/cgroup/slurm/job/{limit}": "5000",
        f"sys/fs/cgroup/slurm/job/{use}": "1000",
        f"sys/fs/cgroup/slurm/job/step/{limit}": "max",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert available_memory(tmp_path) == 4000


def test_threads_follow_joblib():
    assert thread_count() == joblib.cpu_count()
    with joblib.parallel_config(n_jobs=1):
        assert thread_count() == 1


_STIFFNESS = """
import hashlib
from etaskit.physics import fault_system, halfspace
table = fault_system.example().elements.assign(slip=1.0)
stress = halfspace.SlipModel(table).stress(table.x - 100, table.y - 100, table.z - 100)
print(hashlib.sha256(stress.to_numpy().tobytes()).hexdigest())
"""


def test_stress_is_the_same_to_the_last_digit_from_fresh_and_cached_code(tmp_path):
    """Otherwise a user's first run of a fault system could never be repeated."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    fresh, cached = (
        subprocess.check_output([sys.executable, "-c", _STIFFNESS], env=environment) for _ in "12"
    )
    assert fresh == cached and list(tmp_path.rglob("*.nbc"))
