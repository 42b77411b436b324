import os
import subprocess
import sys

import pytest

CALLER = """
import pytest
from pickface.runtime.compiling import kernel
from sample.callee import doubled

@kernel
def answer():
    return doubled(1)
"""
CALLEE = """
from pickface.runtime.compiling import kernel
from sample import constants

@kernel
def doubled(number):
    return 2 * number + constants.EXTRA
"""


@pytest.mark.slow
def test_a_cached_kernel_follows_changes_in_the_files_that_it_calls_into(tmp_path):
    def after_writing(**files):
        for name, text in files.items():
            (tmp_path / "sample" / f"{name}.py").write_text(text)
        script = "from sample.caller import answer; print(answer(), len(answer.stats.cache_hits))"
        options = {"cwd": tmp_path, "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}, "text": True}
        return subprocess.check_output([sys.executable, "-c", script], **options).split()

    (tmp_path / "sample").mkdir()
    assert after_writing(__init__="", caller=CALLER, callee=CALLEE, constants="EXTRA = 0") == ["2", "0"]
    assert after_writing() == ["2", "1"]
    assert after_writing(callee=CALLEE.replace("2 *", "3 *")) == ["3", "0"]
    assert after_writing(constants="EXTRA = 10") == ["13", "0"]


def test_importing_the_engine_loads_no_solver():
    script = "import sys, pickface; print(*{'highspy', 'pyomo', 'scipy.optimize'} & set(sys.modules), end='')"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == ""
