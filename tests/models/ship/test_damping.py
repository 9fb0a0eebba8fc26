from dataclasses import replace

import numpy as np

from keelwatch.models.ship.damping import BilgeKeels
from tests.support import ships


def test_bilge_keels_and_speed_add_damping():
    bare = replace(ships.bulk_carrier().body.damping, bilge_keels=None)
    small, large = (replace(bare, bilge_keels=BilgeKeels(70, width_m)) for width_m in (0.1, 0.6))
    damping = np.array([each.equivalent(0.4, 0.15, np.array([0.0, 7.0])) for each in (bare, small, large)])
    assert (np.diff(damping, axis=0) > 0).all()
    assert (np.diff(damping, axis=1) > 0).all()
