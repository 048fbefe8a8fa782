"""A small host gets one compiler. The hosts here are folders that imitate Linux's files."""

import pytest

from core.dispatch import first_start
from core.jit.machine import memory_limit

SMALL, LARGE = 512 * 2**20, 8 * 2**30
HOSTS = {
    "machine": {"proc/meminfo": f"MemTotal: 9999999 kB\nMemAvailable:   {SMALL // 1024} kB\n"},
    "container": {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": f"{SMALL}\n"},
    "service": {
        "proc/self/cgroup": "0::/small.slice/tailrace.service\n",
        "sys/fs/cgroup/small.slice/tailrace.service/memory.max": "max\n",
        "sys/fs/cgroup/small.slice/memory.high": f"{SMALL}\n",
    },
    "cgroup v1": {
        "proc/self/cgroup": "5:cpu,cpuacct:/\n4:memory:/not/mounted\n",
        "sys/fs/cgroup/memory/memory.limit_in_bytes": f"{SMALL}\n",
    },
}


@pytest.mark.parametrize("host", HOSTS)
def test_a_hosts_limit_is_found(host, tmp_path):
    assert memory_limit(tmp_path) > SMALL
    for name, text in HOSTS[host].items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert memory_limit(tmp_path) == SMALL


@pytest.mark.parametrize(("memory", "others"), [(SMALL, 0), (LARGE, 2)])
def test_other_compilers_start_only_with_memory_to_spare(memory, others, monkeypatch):
    monkeypatch.setattr(first_start, "memory_limit", lambda: memory)
    monkeypatch.setattr(first_start, "core_count", lambda: 8)
    monkeypatch.setattr(first_start, "tree_awaits_caching", lambda: True)
    monkeypatch.setattr(first_start, "start_module", lambda *command, **_: command)
    assert len(first_start.compile_ahead.__wrapped__()) == others
