"""Ways to read a live source that wait for a condition, not for a time."""

import time

import numpy as np

PATIENCE = 30.0


def blocks_of(source):
    """Non-empty blocks, until the source ends or the test has clearly hung."""
    deadline = time.monotonic() + PATIENCE
    while (block := source.read()) is not None:
        assert time.monotonic() < deadline, "the source never delivered what the test waits for"
        if block.end > block.index:
            yield block


def read_unbroken(source, count, wanted=lambda block: True):
    """`count` consecutive samples, from blocks that are all wanted."""
    run = []
    for block in blocks_of(source):
        if not wanted(block):
            run = []
            continue
        run = [*run, block] if run and run[-1].end == block.index else [block]
        if block.end - run[0].index >= count:
            return np.hstack([each.samples for each in run])[:, :count]
    raise AssertionError("the source ended early")


def read_to_gap(source, last):
    """The blocks on either side of the next gap after the block `last`."""
    for block in blocks_of(source):
        if block.index != last.end:
            return last, block
        last = block
    raise AssertionError("the source ended with no gap")
