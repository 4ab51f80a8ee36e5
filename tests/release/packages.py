"""Builds the Debian package for any release and architecture, into build/packages."""

import functools
import shutil
import subprocess
from pathlib import Path

from support.program import BUILD
from system.rig.roots import run_in_folder


@functools.cache
def packager_root(release):
    prepare = Path(__file__).with_name("prepare")
    made = subprocess.run([prepare, str(release)], stdout=subprocess.PIPE, text=True, check=True)
    return Path(made.stdout.strip())


@functools.cache
def build_package(release, architecture):
    """Warnings are errors, and so are those of that release's own lintian."""
    script = f"""rm -f ../altair-pci_*; WERROR=1 dpkg-buildpackage -us -uc -a{architecture}
        lintian --allow-root --fail-on error,warning ../*.changes"""
    built = run_in_folder(packager_root(release), architecture, script).parent
    folder = BUILD / "packages" / f"debian{release}"
    folder.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copy(next(built.glob("altair-pci_*.deb")), folder))
