"""Running the command in the test's own process, which saves a second or two of imports."""

import io
import json
import sys
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from subprocess import CompletedProcess

from support import absent

from fractal3d import cli


def run(*arguments, cwd="."):
    """Like `support.run`. What would be a traceback is raised here."""
    arguments = [str(argument) for argument in arguments]
    stdout = io.StringIO()
    stderr = io.StringIO()
    with chdir(cwd), redirect_stdout(stdout), redirect_stderr(stderr):
        status = cli.run(arguments)
    return CompletedProcess(arguments, status, stdout.getvalue(), stderr.getvalue())


def result(*arguments):
    done = run(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def need_resource_limits():
    if sys.platform == "win32":
        absent("needs POSIX resource limits")


@contextmanager
def full_disk(room):
    """Inside the block, a write fails once its file has `room` bytes."""
    need_resource_limits()
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    wrote_no_bytecode = sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # Python would keep a file that was cut short
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        sys.dont_write_bytecode = wrote_no_bytecode
