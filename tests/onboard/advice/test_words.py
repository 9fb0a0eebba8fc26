import pytest

from keelwatch.onboard.advice import words


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(1, "1 min"), (610, "11 min"), (3599, "1 h"), (2 * 3600 + 29 * 60, "2 h 29 min"), (10 * 3600 + 60, "11 h")],
)
def test_a_wait_is_never_told_shorter_than_it_is(seconds, text):
    assert words.wait(seconds) == text
