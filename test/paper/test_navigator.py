import subprocess
import sys


def test_the_papers_navigator_loads_without_torch_or_matplotlib():
    script = "import sys; sys.modules.update(torch=None, matplotlib=None); import lsb_cbf_controller.paper.navigator"
    subprocess.run([sys.executable, "-c", script], check=True)
