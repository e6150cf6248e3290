"""Puts `opsbridge-blas.pth` at the top of the wheel, which `pyproject.toml` alone cannot do."""

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithStartupFile(build_py):
    def run(self) -> None:
        super().run()
        self.mkpath(self.build_lib)
        self.copy_file("opsbridge-blas.pth", self.build_lib)


setup(cmdclass={"build_py": BuildWithStartupFile})
