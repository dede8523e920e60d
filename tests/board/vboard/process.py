# SPDX-License-Identifier: MIT
"""Programs that run in the guest, and what they cost."""
import dataclasses
import re
import signal


class Process:
    """A shell command in the background. Its standard output and error go to one file."""

    def __init__(self, machine, command: str, output: str):
        self._machine, self._output = machine, output
        self.command = command
        self.pid = machine.spawn(command, output)
        self.status = None  # Once it has ended: its exit status, or minus the signal.

    @property
    def output(self) -> str:
        return self._machine.read(self._output).decode(errors="replace")

    @property
    def running(self) -> bool:
        if self.status is None:
            self.status = self._machine.wait(self.pid, 0)
        return self.status is None

    def wait(self, timeout=10.0) -> int:
        if self.status is None:
            self.status = self._machine.wait(self.pid, timeout)
        if self.status is None:
            raise TimeoutError(f"`{self.command}` still runs after {timeout} s:\n{self.output}")
        return self.status

    def send_signal(self, number: int) -> None:
        """Signals the command and its children."""
        if self.running:
            self._machine.kill(-self.pid, number)

    def stop(self, number=signal.SIGTERM) -> int:
        self.send_signal(number)
        return self.wait()


@dataclasses.dataclass(frozen=True)
class Usage:
    # The whole guest, host side included. None unless it has one core, whose idle time is counted.
    system_percent: float | None
    process_percent: float
    wakeups_per_s: float  # Times that one of the processes' threads was given the processor.
    resident_kb: int


def measure_usage(board, seconds: float, processes) -> Usage:
    folders = [f"/proc/{process.pid}" for process in processes]
    threads = board.sh("echo " + " ".join(f"{folder}/task/*" for folder in folders)).split()

    def threads_counters():
        rows = [board.read(f"{thread}/schedstat").split() for thread in threads]
        return sum(int(row[0]) for row in rows), sum(int(row[2]) for row in rows)

    def system_counters():
        text = board.read("/proc/timer_list")
        idle = re.findall(r"idle_sleeptime\D+(\d+)", text)
        return int(re.search(r"now at (\d+)", text)[1]), int(idle[0]) if len(idle) == 1 else 0

    before = [*threads_counters(), *system_counters()]
    board.sleep(seconds)
    system = system_counters()
    run_ns, wakeups, elapsed_ns, idle_ns = (
        late - early for early, late in zip(before, [*threads_counters(), *system])
    )
    statuses = "".join(board.read(f"{folder}/status") for folder in folders)
    return Usage(
        system_percent=round(100 - 100 * idle_ns / elapsed_ns, 2) if idle_ns else None,
        process_percent=round(100 * run_ns / elapsed_ns, 2),
        wakeups_per_s=round(1e9 * wakeups / elapsed_ns, 1),
        resident_kb=sum(int(size) for size in re.findall(r"VmRSS:\s+(\d+)", statuses)),
    )
