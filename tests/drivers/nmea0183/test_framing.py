from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from keelwatch.drivers.nmea0183.framing import LONGEST_LINE, LineFramer

PIECES = st.sampled_from([b"$SDDPT,16.0,0.0*60", b"$HEROT,-9.9,A*6", b"\r", b"\n", b"\\s:SD1*00\\", b"x" * 40_000])


@given(st.lists(PIECES | st.binary(max_size=5), max_size=20), st.data())
def test_splitting_the_stream_anywhere_changes_nothing(pieces, data):
    stream, framer = b"".join(pieces) + b"\n", LineFramer()
    edges = [0, *sorted(data.draw(st.lists(st.integers(0, len(stream))))), len(stream)]
    lines = [line for start, end in pairwise(edges) for line in framer.feed(stream[start:end])]
    assert lines == [line[:LONGEST_LINE] for line in stream.splitlines() if line]


def test_an_endless_line_is_bounded():
    framer = LineFramer()
    for _ in range(100):
        framer.feed(b"x" * 10_000)
    assert [len(line) for line in framer.feed(b"\n$A\n")] == [LONGEST_LINE, 2]
