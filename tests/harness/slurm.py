"""A real Slurm on loopback, with a configuration, munge key and ports of its own."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from tests.harness.cluster import PATIENCE_SECONDS, wait_until
from tests.harness.ports import free_ports

SEARCH_PATH = os.environ.get("PATH", "") + ":/usr/sbin"

# The cores of each host. Slurm is told to believe these, whatever this machine has.
HOSTS = {"ash": 2, "birch": 3, "cedar": 2, "damson": 2}

SETTINGS = """
ClusterName=test
SlurmctldHost={hostname}(127.0.0.1)
SlurmctldPort={port}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdSpoolDir={folder}/spool-%n
SlurmdPidFile={folder}/%n.pid
PlugStackConfig={folder}/no-plugins.conf
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MessageTimeout=60
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def is_installed() -> bool:
    return all(shutil.which(name, path=SEARCH_PATH) for name in ("munged", "slurmctld", "slurmd"))


class Slurm:
    def __init__(self) -> None:
        # The paths of its sockets must be short, which pytest's folders are not.
        self.folder = Path(tempfile.mkdtemp(prefix="slurm-"))
        self.daemons: list[subprocess.Popen[bytes]] = []
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM", "SBATCH"))}
        self.environment = {**inherited, "SLURM_CONF": str(self.folder / "slurm.conf")}

    def start(self) -> None:
        self.write_configuration()
        (self.folder / "munge.key").touch(mode=0o600)
        (self.folder / "munge.key").write_bytes(os.urandom(128))
        files = [f"--{name}-file={self.folder}/munge.{name}" for name in ("key", "pid", "seed")]
        munge_socket = self.folder / "munge.socket"
        self.launch("munged", "--foreground", "--force", f"--socket={munge_socket}", *files)
        wait_until(munge_socket.exists, "munged listens")
        self.launch("slurmctld", "-D")
        for name in HOSTS:
            self.launch("slurmd", "-D", "-N", name)
        self.wait_until_idle()

    def write_configuration(self) -> None:
        port = free_ports(1 + len(HOSTS))
        hostname = socket.gethostname().partition(".")[0]
        hosts = [
            f"NodeName={name} NodeHostname={hostname} NodeAddr=127.0.0.1 Port={port + 1 + index} "
            f"CPUs={cores} RealMemory=4000\n"
            for index, (name, cores) in enumerate(HOSTS.items())
        ]
        settings = SETTINGS.format(
            hostname=hostname, port=port, user=getpass.getuser(), folder=self.folder
        )
        (self.folder / "slurm.conf").write_text("".join(hosts) + settings)

    def launch(self, program: str, *arguments: str) -> None:
        command = [shutil.which(program, path=SEARCH_PATH) or program, *arguments]
        with open(self.folder / "daemons.log", "ab") as log:
            self.daemons.append(
                subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=self.environment
                )
            )

    def run(
        self, *command: object, folder: Path | None = None
    ) -> "subprocess.CompletedProcess[str]":
        return subprocess.run(
            [str(word) for word in command],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            env=self.environment,
            cwd=folder,
            timeout=PATIENCE_SECONDS,
        )

    def wait_until_idle(self) -> None:
        def is_idle() -> bool:
            for daemon in self.daemons:
                assert daemon.poll() is None, (self.folder / "daemons.log").read_text()
            states = self.run("sinfo", "--noheader", "--Node", "--format=%t").stdout.split()
            return states == ["idle"] * len(HOSTS)

        wait_until(is_idle, "Slurm's hosts are idle")

    def cancel_all(self) -> None:
        self.run("scancel", "--partition=all")
        self.wait_until_idle()

    def close(self) -> None:
        for daemon in reversed(self.daemons):
            daemon.terminate()
            try:
                daemon.wait(PATIENCE_SECONDS)
            except subprocess.TimeoutExpired:
                daemon.kill()
                daemon.wait()
        shutil.rmtree(self.folder)
