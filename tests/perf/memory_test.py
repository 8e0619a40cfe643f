"""The runner's idea of free memory, on made-up /proc and /sys. Needs perf/ on PYTHONPATH."""

from harness import ScratchTest
from runner.memory import available_memory


class AvailableMemory(ScratchTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("proc/meminfo", "MemTotal:  900 kB\nMemAvailable:  100 kB\n")

    def test_without_a_limit_it_is_the_machines(self) -> None:
        self.write("proc/self/cgroup", "0::/\n")
        self.assertEqual(available_memory(self.scratch), 102_400)

    def test_an_enclosing_groups_limit_counts(self) -> None:
        self.write("proc/self/cgroup", "0::/outer/inner\n")
        for group, limit in (("outer", "5000"), ("outer/inner", "max")):
            self.write(f"sys/fs/cgroup/{group}/memory.max", limit)
            self.write(f"sys/fs/cgroup/{group}/memory.current", "1000")
        self.assertEqual(available_memory(self.scratch), 4000)

    def test_a_version_1_limit_counts(self) -> None:
        self.write("proc/self/cgroup", "5:cpu:/\n4:memory:/hidden\n")
        self.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000")
        self.write("sys/fs/cgroup/memory/memory.usage_in_bytes", "1000")
        self.assertEqual(available_memory(self.scratch), 2000)
