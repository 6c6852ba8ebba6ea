"""Runs a command with its output on standard error, then prints its seconds and its peak in bytes.

Linux counts the memory of the process that starts a program towards that program's peak. So this
small process starts the training, and not the benchmark, which holds NumPy and the solved cases.
"""

import os
import sys
import time

if __name__ == "__main__":
    start = time.perf_counter()
    redirect = [(os.POSIX_SPAWN_DUP2, 2, 1)]
    child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=redirect)
    _, status, usage = os.wait4(child, 0)
    print(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    sys.exit(os.waitstatus_to_exitcode(status))
