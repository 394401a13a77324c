"""Real processes on a DDS domain of their own."""

import os
import subprocess
import sys

import psutil

LSB_CBF = [sys.executable, "-c", "from lsb_cbf_controller.cli.main import main; main()"]
NODE = [sys.executable, "-m", "lsb_cbf_controller.nodes.entry"]
PATIENCE = 180
"""Wall seconds after which a wait fails. It allows for a cold cache on a loaded machine."""


class Process:
    def __init__(self, command, domain, log):
        self._log = log
        with log.open("w") as output:
            environment = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
            self.popen = subprocess.Popen(command, stdout=output, stderr=output, env=environment, cwd=log.parent)

    @property
    def log(self):
        return self._log.read_text()

    def ended(self):
        return self.popen.poll() is not None

    def nodes(self):
        """A launch's nodes, by executable."""
        return {node.cmdline()[3]: node for node in psutil.Process(self.popen.pid).children()}

    def stop(self):
        self.popen.terminate()
        return self.popen.wait(PATIENCE)


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
