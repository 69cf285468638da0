"""A PostgreSQL server of the test's own, in a temporary folder and on a socket there."""

import contextlib
import glob
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from host_tests.support import programs

PASSWORD = "pg-s3cret"


@contextlib.contextmanager
def server():
    """Gives its URL. It refuses to run as root, so root runs it as nobody."""
    places = [*sorted(glob.glob("/usr/lib/postgresql/*/bin")), os.environ["PATH"]]
    binaries = Path(programs.required("initdb", path=os.pathsep.join(places))).resolve().parent
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="pg-") as folder:

        def run(program, *arguments):
            command = [binaries / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        Path(folder, "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)
            shutil.chown(f"{folder}/password", user)
        access = "-U", "gas", "-A", "scram-sha-256", "--pwfile", "password"
        run("initdb", *access, "-E", "UTF8", "--no-locale", "--no-sync")
        options = f"-c listen_addresses= -c unix_socket_directories={folder} -c fsync=off"
        run("pg_ctl", "start", "--wait", "-l", "log", "-o", options)
        try:
            yield f"postgresql://gas:{PASSWORD}@/postgres?host={folder}"
        finally:
            run("pg_ctl", "stop", "--wait", "-m", "immediate")
