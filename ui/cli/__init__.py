"""The `nonsine` command. Heavy modules are imported inside the commands, so that --help is quick."""

import gc
import os
import sys


def main() -> None:
    # The meter's matrices are small: more BLAS threads only spin.
    for name in ("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    gc.set_threshold(20_000)  # by default, imports spend a tenth of their time looking for garbage

    from ui.cli.commands import cli
    from ui.cli.console.spelling import tolerate_any_code_page
    from ui.cli.console.standard_output import Guarded
    from ui.cli.endings import exit_status

    tolerate_any_code_page()
    sys.stdout = sys.stdout and Guarded(sys.stdout)
    with exit_status():  # for --help and --version too
        cli(prog_name="nonsine")
