import threading

import numpy as np

from acquisition import Block
from acquisition.ring import Ring


def counting(first, count):
    return Block(first, np.arange(first, first + count, dtype=float)[None])


def test_a_live_writer_never_waits_and_a_slow_reader_sees_the_jump():
    ring = Ring(100, live=True)
    reader = ring.reader()
    for first in range(0, 1000, 10):
        ring.put(counting(first, 10))
    ring.end()
    assert [block.index for block in iter(reader.get, None)] == list(range(900, 1000, 10))


def test_a_file_waits_for_its_slowest_reader():
    ring = Ring(100, live=False)
    quick, slow = ring.reader(), ring.reader()

    def write():
        for first in range(0, 5000, 10):
            ring.put(counting(first, 10))
        ring.end()

    threads = [threading.Thread(target=job) for job in (write, lambda: list(iter(quick.get, None)))]
    for thread in threads:
        thread.start()
    got = np.hstack([block.samples for block in iter(slow.get, None)])
    for thread in threads:
        thread.join()
    assert got[0].tolist() == list(range(5000))


def test_the_latest_samples_never_span_a_gap():
    ring = Ring(100, live=True)
    assert ring.latest(5) is None
    for first in (0, 10, 50, 60):
        ring.put(counting(first, 10))
    assert ring.latest(15).samples[0].tolist() == list(range(55, 70))
    assert ring.latest(35).index == 50


def test_a_reader_that_is_told_to_finish_gets_what_had_arrived():
    ring = Ring(100, live=True)
    reader = ring.reader(4)
    ring.put(counting(0, 10))
    reader.finish()
    ring.put(counting(10, 10))
    assert [(block.index, block.end) for block in iter(reader.get, None)] == [(4, 10)]
