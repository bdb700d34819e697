"""Real `metalpad` processes at little cost: forks of one that has already loaded everything."""

import json
import os
import re
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path


class Job:
    """A running command, whose runs commit and report their progress after every step."""

    def __init__(self, server, words, folder, largest_file=None):
        self.server = server
        self.stdout, self.stderr = folder / "stdout", folder / "stderr"
        self.stderr.write_text("")
        print(json.dumps([words, str(folder), largest_file], default=str), file=server.stdin)
        server.stdin.flush()
        self.pid = int(server.stdout.readline())

    def progress(self):
        percents = re.findall(r"(\d+)%", self.stderr.read_text())
        return int(percents[-1]) / 100 if percents else -1

    def wait_for(self, progress):
        deadline = time.monotonic() + 120
        while self.progress() < progress:
            assert time.monotonic() < deadline, self.stderr.read_text()
            time.sleep(0.002)

    def end(self, signal_number=None):
        """The exit status. The server reaps only when told, so the process id is still ours."""
        if signal_number:
            os.kill(self.pid, signal_number)
        print(file=self.server.stdin, flush=True)
        self.pid = None
        return int(self.server.stdout.readline())


@contextmanager
def serving(case_file):
    """Yield a function that starts a Job. The server warms up on the case."""
    jobs = []
    words = [sys.executable, __file__, case_file]
    # Run as a script, this folder would shadow the standard library's modules.
    environment = os.environ | {"PYTHONSAFEPATH": "1", "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(words, text=True, env=environment, **pipes) as server:

        def start(*args, **kwargs):
            end_leftover()
            jobs.append(Job(server, *args, **kwargs))
            return jobs[-1]

        def end_leftover():
            if jobs and jobs[-1].pid:
                jobs[-1].end(signal.SIGKILL)

        try:
            yield start
        finally:
            end_leftover()


def _serve(case_file):
    import metalpad
    from metalpad.cli import progress
    from simulator.storage import writer

    metalpad.run(case_file, Path(case_file).with_name("warm-up.h5"))
    progress.SECONDS_BETWEEN_LINES = 0
    writer.SHARE_OF_TIME = float("inf")
    while line := sys.stdin.readline():
        if not (pid := os.fork()):
            _be_the_command(*json.loads(line))
        print(pid, flush=True)
        sys.stdin.readline()
        print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)


def _be_the_command(words, folder, largest_file):
    from metalpad.cli import app

    status = 70
    try:
        sys.stdout = Path(folder, "stdout").open("w", buffering=1)  # noqa: SIM115
        sys.stderr = Path(folder, "stderr").open("a", buffering=1)  # noqa: SIM115
        if largest_file:
            resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
        app(words)
    except SystemExit as end:
        status = end.code
    finally:
        os._exit(status)


if __name__ == "__main__":
    _serve(sys.argv[1])
