import numpy as np

from keelwatch.models.waves.outlook import SeaRecord
from keelwatch.models.waves.spectrum import Sea


def test_a_gap_in_a_sea_record_is_unknown():
    low = Sea(1, 8, 0)
    high = Sea(2, 8, 0)
    record = SeaRecord(3600 * np.array([0, 1, 2, 4, 5.0]), (low, high, low, high, low))
    found = [record.at(3600 * hours) for hours in (-0.1, 0, 0.5, 2.5, 3.5, 5.5, 6.5)]
    assert found == [None, (low, 0), (high, 1800), (low, 1800), None, (low, 1800), None]
