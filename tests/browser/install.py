"""Makes sure that there is a Chromium: one already here, Playwright's own, or Debian's package."""

import os
import shutil
import subprocess
import sys

from tests.browser.driver import chromium_path

if __name__ == "__main__" and not chromium_path():
    if shutil.which("apt-get") and os.geteuid() == 0 and os.path.exists("/etc/debian_version"):
        subprocess.run("apt-get update -qq && apt-get install -y -qq chromium", shell=True, check=False)
    if not chromium_path() and subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"]).returncode:
        sys.exit("No browser for the tests. Install Chromium, or set CHROMIUM to the path of Chrome or Chromium.")
