"""CPU quotas, on made-up /proc and /sys folders."""

import os

import pytest

from clutopss.runtime.cores import usable_cores


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "100000 100000\n"}, 1),
        ("0::/", {"cpu.max": "20000 100000\n"}, 1),
        ("0::/", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/", {"cpu.max": "max 100000\n"}, 64),
        ("0::/", {"cpu.max": "9900000 100000\n"}, 64),
        ("0::/", {"cpu.max": "nonsense"}, 64),
        ("0::/a/b", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "400000 100000"}, 2),
        ("0::/a", {"other/cpu.max": "100000 100000"}, 64),
        ("4:cpu,cpuacct:/docker/abc", version_1("cpu,cpuacct", 200_000), 2),
        ("4:cpuacct,cpu:/run\n0::/", version_1("cpu/run", 300_000), 3),
        ("4:cpu:/", version_1("cpu", -1), 64),
        ("3:cpuset:/run\n1:cpu:/", version_1("cpu/run", 100_000), 64),
        (None, {}, 64),
    ],
)
def test_the_quota_limits_the_cores_of_a_large_host(
    membership, files, cores, tmp_path, monkeypatch
):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    files = {f"sys/fs/cgroup/{name}": content for name, content in files.items()}
    if membership:
        files["proc/self/cgroup"] = membership
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    assert usable_cores(tmp_path) == cores
